"""One workbook is a case too."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import case_files, load_case
from fcvplan.inputs.sheets.write_xlsx import write_workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my case.xlsx"


@pytest.fixture
def book(clean, path):
    write_workbook(clean.tables(), path)
    return openpyxl.load_workbook(path)


def edit_xml(path, changes):
    """Change the saved XML, to get what spreadsheets write and openpyxl cannot."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes.items():
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)


@pytest.mark.slow
def test_a_workbook_as_people_lay_it_out(book, path, clean, assert_same):
    for sheet in book:
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["B1"] = "Prepared for the board"
        sheet["Z4"] = "=A1"
        sheet["B900"].number_format = "0.00"
        sheet.title = f" {sheet.title.upper()}"
    book[" ZONES"]["D4"].number_format = "0.0%"
    book[" DEMAND"]["E4"] = "1,200.0"
    book.create_sheet("Notes")["A1"] = "Ask about the tariff"
    book.save(path)
    (path.parent / "~$my case.xlsx").write_text("lock")
    assert_same(load_case(path), clean)
    assert_same(load_case(path.parent), clean)
    assert case_files(path.parent) == [path]


@pytest.mark.slow
def test_names_typed_as_numbers(book, path):
    for sheet in book:
        for row in sheet.iter_rows():
            for cell in row:
                if cell.value in ("City", "Lake"):
                    cell.number_format, cell.value = ("00", 1) if cell.value == "City" else ("0", 7)
    book.save(path)
    assert load_case(path).zones["zone"].tolist() == ["01", "7", "Sept-Îles"]
    book["demand"]["A2"].number_format = "General"
    book.save(path)
    with pytest.raises(CaseError, match="Did you mean '01'. Format such cells as text"):
        load_case(path)


@pytest.mark.slow
def test_formulas_give_their_saved_values(book, path):
    book["zones"]["F2"], book["zones"]["F3"] = "=6*7", "=T(1)"
    book.calculation.fullCalcOnLoad = False
    book.save(path)
    for empty in (b"<v></v>", b"<v />", b"<v/>"):  # as either XML library writes it
        if b"6*7</f>" + empty in zipfile.ZipFile(path).read("xl/worksheets/sheet2.xml"):
            saved = {b"6*7</f>" + empty: b"6*7</f><v>42</v>", b'"F3"><f>': b'"F3" t="str"><f>'}
            edit_xml(path, saved)
    assert load_case(path).zones["max_plant_mw"].fillna(-1).tolist() == [42, -1, 25]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("=6*7", "its formula has no saved value"),
        ("#REF!", "it holds the error #REF!"),
        (datetime.date(2030, 5, 1), "the spreadsheet holds a date"),
        (True, "'True' is not a number"),
        ("1.200", "'1.200' is ambiguous"),
    ],
)
def test_a_cell_with_no_sure_value_is_not_taken_for_no_limit(book, path, value, expected):
    book["zones"]["F2"] = value
    book.save(path)
    with pytest.raises(CaseError, match=f"sheet zones, row 2, column max_plant_mw: {expected}"):
        load_case(path)


@pytest.mark.slow
def test_misnamed_and_missing_sheets(book, path):
    book["routes"].title = "route"
    del book["demand"]
    book.save(path)
    with pytest.raises(CaseError, match="(?s)Rename it routes.*sheet demand: it is missing"):
        load_case(path)


def test_a_damaged_workbook(book, path):
    edit_xml(path, {b"</sheetData>": b"</sheet>"})
    with pytest.raises(CaseError, match="cannot be read as a workbook"):
        load_case(path)
    path.write_text("zone,vehicles")
    with pytest.raises(CaseError, match="cannot be read as a workbook"):
        load_case(path)


def test_written_cells_keep_their_kind(path):
    table = pd.DataFrame(
        {
            "=name": ["=1+1", "01", None],
            "mw": [1.5, np.nan, np.inf],
            "on": pd.array([True, False, pd.NA]),
            "trucks": pd.array([1, pd.NA, 3]),
        }
    )
    write_workbook({"a/b": table, "a" * 40: table, "a" * 41: table.iloc[:0]}, path)
    book = openpyxl.load_workbook(path, data_only=True)
    assert book.sheetnames == ["a_b", "a" * 31, "a" * 29 + " 2"]
    assert list(book["a_b"].values) == [
        ("=name", "mw", "on", "trucks"),
        ("=1+1", 1.5, True, 1),
        ("01", None, False, None),
        (None, "inf", None, 3),
    ]
    assert book["a_b"]["C2"].value is True
