"""Names that PyPSA tells apart, and a case would not."""

from collections.abc import Iterable

from fcvplan.inputs.sheets.cells import MAX_NAME_LENGTH
from fcvplan.inputs.sheets.names import fold, tidy


def distinct(names: Iterable[str]) -> list[str]:
    """A case ignores letter case and stray spaces, so a name that then repeats gets a number."""
    taken: dict[str, str] = {}
    for given in names:
        name = stem = tidy(given)[: MAX_NAME_LENGTH - 10].strip() or "unnamed"
        count = 1
        while fold(name) in taken:
            count += 1
            name = f"{stem} ({count})"
        taken[fold(name)] = name
    return list(taken.values())
