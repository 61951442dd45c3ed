"""What a user can say about hourly files that the files do not show."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fcvplan.errors import ConfigError


@dataclass(frozen=True)
class Reading:
    """None leaves a matter to the file, which is refused if it does not settle it."""

    timezone: str | None = None
    dates: str | None = None  # day-first or month-first
    stamps: str | None = None  # start or end
    decimal: str | None = None  # point or comma
    repeats: str | None = None  # mean or leave-out

    def __post_init__(self) -> None:
        try:
            if self.timezone is not None:
                ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ConfigError(
                f"The time zone '{self.timezone}' is not known. "
                "Give a name such as America/Toronto, Europe/Berlin or UTC."
            ) from None


def option(name: str, value: str = "") -> str:
    """An option as the command and a config spell it."""
    return f"{f'--{name} {value}'.strip()} (hourly.{name.replace('-', '_')} in a config)"
