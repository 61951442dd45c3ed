"""Turn a text file into a raw sheet, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.header import header_score
from fcvplan.inputs.sheets.raw import (
    TITLE_ROWS,
    RawSheet,
    Row,
    UnreadableFile,
    check_file_size,
    check_row_count,
)
from fcvplan.inputs.sheets.spec import TableSpec

DELIMITERS = ",;\t|"
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
STRAY_BYTE = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a byte
SAVE_AS_UTF8 = "Save it as 'CSV UTF-8'."


def raw_csv(path: Path, spec: TableSpec, origin: str, faults: Faults) -> RawSheet:
    check_file_size(path.stat().st_size)
    text = _decode(path.read_bytes(), origin, faults).rstrip("\x1a")
    delimiter = max(DELIMITERS, key=lambda candidate: _fit(text, candidate, spec))
    try:
        rows = list(islice(_rows(text, delimiter), spec.max_rows + TITLE_ROWS + 1))
    except csv.Error as error:
        raise UnreadableFile(f"{error}. Look for a quotation mark that is not closed.") from None
    check_row_count(len(rows) - TITLE_ROWS, spec)
    _check_quotes(text, delimiter, rows)
    return RawSheet(origin, rows, delimiter)


def _decode(content: bytes, origin: str, faults: Faults) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UnreadableFile(f"it is a spreadsheet under a CSV name. {SAVE_AS_UTF8}")
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise UnreadableFile(f"it is not valid {marked} text. {SAVE_AS_UTF8}") from None
        text = _decode_code_page(content, origin, faults)
    if "\x00" in text:
        raise UnreadableFile(f"it is not a text file. {SAVE_AS_UTF8}")
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: digits and Latin letters have a zero in every other byte.
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > min(len(content), 4000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(content: bytes, origin: str, faults: Faults) -> str:
    """A file does not say which code page it is in. Only names depend on it, so show one."""
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(STRAY_BYTE.findall(mixed))
    if 2 * strays < len(re.findall(r"[^\x00-\x7f]", mixed)):  # UTF-8, with a few letters pasted in
        text = STRAY_BYTE.sub(lambda stray: _western(bytes([ord(stray[0]) & 0xFF])), mixed)
    else:
        text = _western(content)
    if sample := re.search(r"[\w-]{0,20}[^\x00-\x7f\xa0][\w-]{0,20}", text):
        faults.warn(
            Place(origin),
            f"it is not UTF-8, and was read as Western European text, giving '{sample[0]}'. "
            "If that looks wrong, save it as 'CSV UTF-8'.",
        )
    return text


def _western(content: bytes) -> str:
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    for number, cells in enumerate(_reader(text, delimiter), start=1):
        if "".join(cells).strip():
            yield number, list(cells)


def _fit(text: str, delimiter: str, spec: TableSpec) -> int:
    """How many of the table's columns this delimiter finds in one of the first rows."""
    best = 0
    with suppress(csv.Error):
        for _, cells in islice(_rows(text[:200_000], delimiter), TITLE_ROWS):
            best = max(best, header_score(cells, spec))
    return best


def _check_quotes(text: str, delimiter: str, rows: list[Row]) -> None:
    """An unclosed quotation mark would swallow the rows after it into one cell."""
    if '"' not in text:
        return
    with suppress(csv.Error):
        for _ in _reader(text, delimiter, strict=True):
            pass
        return
    for number, cells in rows:
        if any(re.search(r"[\r\n]\s*\S", str(cell)) for cell in cells):
            raise UnreadableFile("a quotation mark is not closed. Close it or remove it.", number)
