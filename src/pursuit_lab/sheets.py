"""Tables as spreadsheets save them, and CSV files that are safe to open in one."""

from __future__ import annotations

import codecs
import csv
import io
import re
import zipfile
from itertools import islice
from typing import Any, Iterable, List, Sequence, Tuple

from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB, PathLike, read_bytes

MAX_BYTES = 5 * MB
MAX_ROWS, MAX_COLUMNS = 20_000, 1000  # that are read of a workbook
HEADING_ROWS = 10  # a title may come before the headings
MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}

Rows = List[Tuple[int, List[str]]]  # those that hold something, each with the number of its last line


def read_tables(path: PathLike, what: str) -> list[Rows]:
    """Each way to read a file: by each delimiter, or each sheet of an .xlsx. The headings tell which is right."""
    data = read_bytes(path, what, MAX_BYTES)
    if data.startswith(b"PK\3\4"):
        return _workbook(data, f"The {what} {path}")
    encoding = next((name for name, marks in MARKS.items() if data.startswith(marks)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"The {what} {path} is not text in UTF-8. Save it again as 'CSV UTF-8'.")
    return [_rows(text.rstrip("\x1a"), delimiter) for delimiter in ",;\t|"]


def heading_key(heading: str) -> str:
    return re.sub(r"[\s_\ufeff-]+", " ", heading.casefold()).strip()


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """A spreadsheet would run text that begins as a formula does, so that gets an apostrophe first.

    Text is quoted, so that a spreadsheet which splits at semicolons cannot start a cell inside it.
    """
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error:
        return []


def _workbook(data: bytes, where: str) -> list[Rows]:
    openpyxl = require("openpyxl", "Reading an .xlsx file")
    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 20 * MAX_BYTES:
            raise ValueError("too large when unpacked")
        tables = []
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = enumerate(islice(sheet.iter_rows(values_only=True), MAX_ROWS), start=1)
            texts = ((line, ["" if cell is None else str(cell) for cell in row[:MAX_COLUMNS]]) for line, row in rows)
            tables.append([(line, cells) for line, cells in texts if any(map(str.strip, cells))])
        return tables
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{where} is not an .xlsx file that can be read. Save it again as 'CSV UTF-8'.") from error
