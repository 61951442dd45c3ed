"""What the commands share: a parser that drops no repeated flag, a case, and the shipped files."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fcvplan.errors import FcvplanError
from fcvplan.inputs.sheets.faults import identifier

CONFIG = Path("config", "config.yaml")
if TYPE_CHECKING:
    from fcvplan.inputs.case.case import Case


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside an installed wheel, or else the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_workflow"
    return in_wheel if in_wheel.is_dir() else package.parents[1]


class Parser(argparse.ArgumentParser):
    """A flag either adds up, as with `append`, or may be repeated only with the same value."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.register("action", None, Once)
        self.register("action", "store", Once)


class Once(argparse.Action):
    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        subject, said = self.meaning(values, option_string)
        first = vars(namespace).setdefault("given", {}).setdefault((self.dest, subject), said)
        if first is not said and first != said:  # NaN differs from itself
            raise argparse.ArgumentError(self, f"it is given as {first} and as {said}. Keep one.")
        setattr(namespace, self.dest, self.kept(getattr(namespace, self.dest), said))

    def meaning(self, value: Any, flag: str | None) -> tuple[str, Any]:
        """What the flag speaks of, and what it says of that."""
        return "", value

    def kept(self, before: Any, said: Any) -> object:
        return said


class OncePerName(Once):
    """Gathers texts like NAME=VALUE."""

    def meaning(self, value: str, flag: str | None) -> tuple[str, str]:
        return identifier(value.rpartition("=")[0] or value), value

    def kept(self, before: list[str], said: str) -> list[str]:
        return [*before, said]


class OnOrOff(Once, argparse.BooleanOptionalAction):
    def meaning(self, value: object, flag: str | None) -> tuple[str, str | None]:
        return "", flag

    def kept(self, before: object, said: str) -> bool:
        return not said.startswith("--no-")


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a case's folder or workbook")
    parser.add_argument(
        "--set",
        action=OncePerName,
        default=[],
        metavar="NAME=VALUE",
        help="override a parameter; may be repeated",
    )
    add_table_argument(parser)
    parser.add_argument(
        "--budget",
        type=float,
        metavar="GAMMA",
        help="make a robust plan, which allows for this many prices being 10 %% worse",
    )


def add_table_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--table",
        action=OncePerName,
        default=[],
        metavar="NAME=FILE",
        help="replace one of the case's tables, as a scenario does; may be repeated",
    )


def chosen_tables(args: argparse.Namespace) -> dict[str, str]:
    return _named(args.table, "--table", "NAME=FILE, as in generation=more-wind.csv")


def _named(texts: list[str], flag: str, form: str) -> dict[str, str]:
    named = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise FcvplanError(f"{flag} {text}: write {form}.")
        named[name.strip()] = value.strip()
    return named


def chosen_case(args: argparse.Namespace) -> "Case":
    from fcvplan.inputs.case.load import load_case

    overrides = _named(args.set, "--set", "NAME=VALUE, as in discount_rate=0.05")
    case = load_case(args.case, parameters=overrides, tables=chosen_tables(args))
    for warning in case.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return case
