"""A small case with every table and column, which a test can save in any form."""

import csv
import io
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from fcvplan.case.load import load_case
from fcvplan.errors import CaseError

TRUCKS = Path(__file__).parents[1] / "cases" / "trucks"


class Draft:
    """The worked case `trucks` as rows of text, with an accented zone."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.rows = {}
        for file in sorted(TRUCKS.glob("*.csv")):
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

    def load(self, **options):
        return load_case(self.folder, **options)

    def faults(self, **options):
        with pytest.raises(CaseError) as caught:
            self.load(**options)
        return str(caught.value)


@pytest.fixture
def draft(tmp_path):
    return Draft(tmp_path / "ma région")


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    return Draft(tmp_path_factory.mktemp("clean") / "case").load()


@pytest.fixture
def assert_same():
    def check(case, expected):
        assert case.parameters == expected.parameters
        for name, table in case.tables().items():
            assert_frame_equal(table, expected.tables()[name], check_exact=True, obj=name)

    return check
