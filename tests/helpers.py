"""What several test files share."""

from pathlib import Path

from fcvplan import load_case
from fcvplan.plan.settings import Settings
from fcvplan.prepare.inputs import prepare

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXACT = Settings(gap=0.01, gap_share=0)


def inputs_of(name, **parameters):
    return prepare(load_case(CASES / name, parameters=parameters))
