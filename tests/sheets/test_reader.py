"""The reader on tables of its own, as a later stage would declare them."""

import random

import pandas as pd
import pytest

from fcvplan.errors import CaseError
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.source import Source, read_source
from fcvplan.inputs.sheets.spec import Column, TableSpec, name_value_table
from fcvplan.storage import write_csv

LOADS = TableSpec(
    "loads", (Column("site", "name"), Column("mw"), Column("cost", optional=True)), key=("site",)
)
UNIT = name_value_table(
    "unit", (Column("size_kw"), Column("new", "boolean"), Column("life", "integer", optional=True))
)


def read_table(path, spec):
    faults = Faults()
    table = read_source(Source(path, path.name), spec, faults)
    faults.raise_any(path)
    return table.finished()


@pytest.fixture
def read(tmp_path):
    def read(content, spec=LOADS):
        path = tmp_path / f"{spec.name}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, spec)

    return read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('site,mw\na,"1,200"\nb,0.5', 1200),
        ('site,mw\na,"1,200"\nb,"1,000,000"', 1200),
        ("site,mw\na,1.200", 1.2),
        ("site;mw\na;1,200\nb;0,5", 1.2),
        ("site;mw\na;1.200\nb;0,5", 1200),
        ("site;mw\na;1.200\nb;0.5", 1.2),
        ("site;mw\na;0,200", 0.2),
        ("site;mw\na;1234,567", 1234.567),
        ("site;mw\na;1 200", 1200),
        ("site;mw\na;12,34,567", 1234567),
        ("site;mw\na;−3,5 €", -3.5),
        ('site,mw\na,"($1,200.50)"', -1200.5),
        ("site,mw\na,.5", 0.5),
    ],
)
def test_a_number_that_the_file_settles(read, text, value):
    assert read(text).loc[0, "mw"] == value


@pytest.mark.parametrize(
    "text",
    [
        'site,mw\na,"1,200"',
        'site,mw,source\na,"1,200",0.5',
        'site,mw\na,"1,200"\nb,1.250',
        'site,mw\na,1.200\nb,"0,5"',
        "site;mw\na;1,200",
        "site;mw\na;1.200",
        "site\tmw\na\t1.200",
        "site;mw\na;1,200\nb;0,5\nc;0.5",
    ],
)
def test_an_ambiguous_number_is_refused(read, text):
    with pytest.raises(
        CaseError, match=r"row 2, column mw: .* ambiguous: it could be 1200 or 1\.2"
    ):
        read(text)


@pytest.mark.parametrize(
    "cell",
    ["nan", "inf", "1e999", "NA", "-", "1_000", "1,2,3", "1 2", "12 MW", "8%", "TRUE", "(-1)"],
)
def test_what_is_no_number_is_refused(read, cell):
    with pytest.raises(CaseError, match="row 2, column mw"):
        read(f"site;mw\na;{cell}")


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        ("site,mw\na,1,200", LOADS),
        ("site,mw,\na,1,200", LOADS),
        ("site,mw,source\na,1,200", LOADS),
        ("site,mw,cost\na,1,200,\nb,5,", LOADS),
        ("site,mw,remark\na,12,5,\nb,5,", LOADS),
        ("name,value,unit\nsize_kw,39,45\nnew,no", UNIT),
    ],
)
def test_a_number_cut_by_its_comma_does_not_spill_into_the_next_column(read, text, spec):
    with pytest.raises(CaseError, match="row 2: .*no thousands separator"):
        read(text, spec)


def test_a_year_may_be_a_source(read):
    assert read("site,mw,source\na,12,2008").loc[0, "source"] == "2008"


def test_an_unclosed_quote_does_not_swallow_rows(read):
    with pytest.raises(CaseError, match="row 2: a quotation mark is not closed"):
        read('site,mw,source\na,1,"census\nb,2,guess\n')
    assert list(read('site,mw,source\na,1,"two\nlines"\nb,2,6" pipe\n')["mw"]) == [1, 2]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "it is empty"),
        (b"site,mw\n", "no rows"),
        (b"PK\x03\x04", "spreadsheet under a CSV name"),
        (b"\xff\xfes\x00i", "it is cut short"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_file_that_is_no_table(read, content, expected):
    with pytest.raises(CaseError, match=expected):
        read(content)


def test_bytes_that_windows_1252_lacks_are_read_the_same_on_every_machine(read):
    """A Czech table, in which 0x9d is a letter. No library is left to guess its encoding."""
    table = read(b"site,mw,source\nCaf\xe9,1.5,s\xed\x9d\nB,2,\x80\n")
    assert table.to_numpy()[:, [0, 1, 3]].tolist() == [["Café", 1.5, "sí\x9d"], ["B", 2, "€"]]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    with pytest.raises(CaseError, match="row 6, column mw"):
        read('Title\n\nsite,mw,source\na,1,"two\nlines"\n\nb,x,\n')


def test_named_values_have_their_own_types(read):
    table = read("name;value\nSize kW;2,5\nnew;no\nlife;\n", UNIT)
    assert dict(zip(table["name"], table["value"], strict=True)) == {"size_kw": 2.5, "new": False}


def test_what_the_project_writes_reads_back(tmp_path):
    rng = random.Random(1)
    names = ["=1+1", "-x", "+1", "@a", "'s-Hertogenbosch", "NA", "01", "1", 'a,"b"', "#1", "site"]
    numbers = [round(rng.uniform(-9, 9) * 10 ** rng.randint(-3, 6), 3) for _ in names]
    write_csv(pd.DataFrame({"site": names, "mw": numbers}), tmp_path / "loads.csv")
    table = read_table(tmp_path / "loads.csv", LOADS)
    assert (list(table["site"]), list(table["mw"])) == (names, numbers)


def test_mangled_files_give_a_table_or_a_case_error(read):
    rng = random.Random(2)
    original = b'site,mw,cost,source\na,"1,200.5",3,x\nb,2,,"y, z"\n'
    refused = 0
    for _ in range(200):
        content = bytearray(original)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 3)] = bytes([rng.choice(b'",;\n\r\t\0\xe9 .e-%')])
        try:
            assert read(bytes(content))["mw"].notna().all()
        except CaseError:
            refused += 1
    assert 0 < refused < 200


def test_a_row_of_units_is_named_where_only_one_number_is_required(read):
    with pytest.raises(CaseError, match=r"(?s)1 fault:.*row 2: it holds no numbers"):
        read("site,mw,cost\n,MW,EUR\nA,1,2\n")


@pytest.mark.parametrize(("body", "warns"), [("A,1\nB,2\nTOTAL:,3", True), ("Total,3", False)])
def test_a_row_of_totals_is_warned_of(tmp_path, body, warns):
    (path := tmp_path / "loads.csv").write_text(f"site,mw\n{body}\n", encoding="utf-8")
    read_source(Source(path, path.name), LOADS, faults := Faults())
    assert any("row 4: this looks like a row of totals" in w for w in faults.warnings) == warns
    assert len(faults.warnings) == warns
