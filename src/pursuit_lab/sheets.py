"""Tables as spreadsheets save them, and CSV files that are safe to open in one."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from itertools import islice
from typing import Any, Iterable, List, Sequence, Tuple

from pursuit_lab.archives import ZIP, ByteBudget, zip_entries
from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB, PathLike, read_bytes

MAX_BYTES = 5 * MB
MAX_ROWS, MAX_COLUMNS = 20_000, 1000  # that are read of a workbook
HEADING_ROWS = 10  # a title may come before the headings
MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
DELIMITERS = ",;\t|\N{FULLWIDTH COMMA}"
WESTERN_PUNCTUATION = b"\x85\x91\x92\x94\x96\x97\xa0\xb4\xb7\xbb".decode("cp1252")  # quotes, dashes and dots

Rows = List[Tuple[int, List[str]]]  # those that hold something, each with the number of its last line


def read_tables(path: PathLike, what: str, warnings: list[str] | None = None) -> list[Rows]:
    """Each way to read a file: by each delimiter, or each sheet of an .xlsx. The headings tell which is right."""
    data = read_bytes(path, what, MAX_BYTES)
    if data.startswith(ZIP):
        return _workbook(data, f"The {what} {path}")
    text = _decoded(data, f"The {what} {path}", [] if warnings is None else warnings)
    return [_rows(text.rstrip("\x1a"), delimiter) for delimiter in DELIMITERS]


def plain_form(text: str) -> str:
    """With full-width letters, any script's digits and any dash as in ASCII, and without invisible characters."""
    if text.isascii():
        return text
    return "".join(map(_plain_character, unicodedata.normalize("NFKC", text)))


def heading_key(heading: str) -> str:
    return re.sub(r"[\s_-]+", " ", plain_form(heading).casefold()).strip()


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


def _plain_character(character: str) -> str:
    kind = unicodedata.category(character)
    if kind == "Nd":
        return str(unicodedata.decimal(character))
    if kind == "Pd" or character == "\N{MINUS SIGN}":
        return "-"
    return "" if kind == "Cf" else character


def _decoded(data: bytes, where: str, warnings: list[str]) -> str:
    """Unicode, or else what Excel calls CSV in western Europe and the Americas. No other code page is guessed at."""
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8-sig"
    encoding = next((name for name, marks in MARKS.items() if data.startswith(marks)), unmarked)
    refusal = InputError(f"{where} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as 'CSV UTF-8'.")
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = data.decode("cp1252", "replace")
        if encoding != "utf-8-sig" or not data.decode("utf-8", "ignore").isascii() or not _is_western(text):
            raise refusal from None
        sample = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)[:3]
        warnings.append(
            f"{where} was read as Windows-1252. If this is misspelt, save it as 'CSV UTF-8': {', '.join(sample)}"
        )
    if "\0" in text:
        raise refusal
    return text


def _is_western(text: str) -> bool:
    """Another code page shows as three accented letters in a row, or a symbol or an accented capital inside a word."""
    inside = re.findall(r"(?<=[a-z])[^\0-\x7f]|(?<=[A-Z])[^\0-\x7f](?=[a-z])", text)
    odd = (each.isupper() or not (each.isalpha() or each in WESTERN_PUNCTUATION) for each in inside)
    return not any(odd) and not re.search(r"[^\0-\x7f\xa0]{3}|\ufffd", text)


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error:
        return []


def _workbook(data: bytes, where: str) -> list[Rows]:
    openpyxl = require("openpyxl", "Reading an .xlsx file")
    try:
        ByteBudget(20 * MAX_BYTES).take(sum(max(each.size, 0) for each in zip_entries(io.BytesIO(data))))
        tables = []
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = enumerate(islice(sheet.iter_rows(values_only=True), MAX_ROWS), start=1)
            texts = ((line, ["" if cell is None else str(cell) for cell in row[:MAX_COLUMNS]]) for line, row in rows)
            tables.append([(line, cells) for line, cells in texts if any(map(str.strip, cells))])
        return tables
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{where} is not an .xlsx file that can be read. Save it again as 'CSV UTF-8'.") from error
