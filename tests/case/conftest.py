"""A small case with every table and column, which a test can save in any form."""

import csv
import io
from itertools import zip_longest
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import load_case

CASES = Path(__file__).parents[1] / "cases"


class Draft:
    """A worked case as rows of text, with an accented zone."""

    def __init__(self, folder, case):
        self.folder = folder
        folder.mkdir()
        self.rows = {}
        for file in sorted((CASES / case).glob("*.csv")):
            text = file.read_text().replace("North", "Sept-Îles")
            self.rows[file.stem] = list(csv.reader(io.StringIO(text)))
            self.save(file.stem)

    def path(self, table):
        return self.folder / f"{table}.csv"

    def save(self, table, rows=None, encoding="utf-8", **dialect):
        with self.path(table).open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(rows or self.rows[table])

    def write(self, table, text):
        self.path(table).write_text(text, encoding="utf-8")

    def set(self, table, row, column, value):
        """Change a cell. Rows are numbered as in a spreadsheet."""
        self.rows[table][row - 1][self.rows[table][0].index(column)] = value
        self.save(table)

    def set_parameter(self, name, value):
        names = [row[0] for row in self.rows["parameters"]]
        self.set("parameters", names.index(name) + 1, "value", value)

    def add(self, table, *lines):
        self.rows[table] += [line.split(",") for line in lines]
        self.save(table)

    def add_column(self, table, title, *cells):
        """The rows after these cells get blanks."""
        for row, cell in zip_longest(self.rows[table], (title, *cells), fillvalue=""):
            row.append(cell)
        self.save(table)

    def load(self, **options):
        return load_case(self.folder, **options)

    def faults(self, **options):
        with pytest.raises(CaseError) as caught:
            self.load(**options)
        return str(caught.value)


def full_draft(folder):
    """The worked case `trucks`, with the optional tables and columns that it lacks."""
    draft = Draft(folder, "trucks")
    draft.add_column("periods", "months", "jan-dec")
    draft.add_column("periods", "days", "mon-fri", "sat,sun")
    draft.add_column("periods", "hours", "24,1-7", "1-14")
    for table in ("generation", "corridors", "interties"):
        draft.add_column(table, "period")
    draft.add_column("generation", "fuel")
    draft.add("generation", "Lake,peaker,2030,20,0,0,45,weekday,biogas")
    draft.add("corridors", "Cable,Lake,City,2034,0.0004,,50,50,weekend")
    draft.rows["trends"] = [["name", "year", "factor"]]
    draft.add("trends", "urban_co2_cost_per_t,2030,1", "urban_co2_cost_per_t,2035,1.25")
    return draft


@pytest.fixture
def draft(tmp_path):
    return full_draft(tmp_path / "ma région")


@pytest.fixture
def bare(tmp_path):
    return Draft(tmp_path / "bare", "trucks")


@pytest.fixture
def seasons(tmp_path):
    return Draft(tmp_path / "seasons", "seasons")


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    return full_draft(tmp_path_factory.mktemp("clean") / "case").load()


@pytest.fixture
def assert_same():
    def check(case, expected):
        assert case.parameters == expected.parameters
        tables = expected.tables()
        for name, table in case.tables().items():
            assert_frame_equal(table, tables[name], check_exact=True, obj=name)

    return check
