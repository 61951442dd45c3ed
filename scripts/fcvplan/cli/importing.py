"""What `import-hourly` and `import-ieso` share."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.cli.options import OncePerName

if TYPE_CHECKING:
    import pandas as pd

    from fcvplan.inputs.importers.hourly.importer import Import


def add_co2_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--co2",
        action=OncePerName,
        default=[],
        type=_checked_rate,
        metavar="TECHNOLOGY=T_PER_MWH",
        help="the CO2 of generators that the case lacks; may be repeated",
    )


def co2_rates(texts: list[str]) -> dict[str, float]:
    pairs = (text.rpartition("=") for text in texts)
    return {technology: float(rate) for technology, _, rate in pairs}


def _checked_rate(text: str) -> str:
    with suppress(ValueError):
        if "" not in co2_rates([text]):
            return text
    raise argparse.ArgumentTypeError(f"write '{text}' like gas=0.37")


def save_and_tell(imported: "Import", out: Path | None, overwrite: bool) -> None:
    from fcvplan.inputs.importers.hourly.saving import save

    (*files, findings), replaced = save(imported, out, overwrite)
    for file in files:
        print(f"Wrote {file}")
    for what in replaced:
        print(f"Replaced {what}")
    tell_findings(imported.findings, findings)
    for note in imported.notes:
        print(note)


def tell_findings(findings: "pd.DataFrame", file: Path) -> None:
    from fcvplan.inputs.importers.hourly.years import summary

    print(f"{file}: {len(findings):,} findings")
    for line in summary(findings):
        print(f"  {line}")
