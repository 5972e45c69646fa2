"""How a text file spells its table: the encoding, the separator and the decimal mark."""

from __future__ import annotations

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass
from math import nan
from typing import Sequence

from pursuit_lab.errors import InputError

# In order of preference. A comma may be a decimal mark, so it comes after those that cannot be.
SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ", ": "commas", ",": "commas", " ": "spaces", ":": "colons"}
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WRAPPING = " \t\"'=()[]{};"  # what spreadsheets and source code put around a number
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_NUMERAL = re.compile(r"[-+]?(?:\d+(?:[.,' ]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")


def decode(data: bytes) -> str:
    """The text, with plain digits, minus signs, spaces and line ends."""
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), "")
    head = data[:400]
    if not encoding and head.count(0) > len(head) // 4:  # UTF-16 or UTF-32 without its mark
        encoding = f"utf-{32 if head.count(0) > 0.6 * len(head) else 16}-{'be' if head[0] == 0 else 'le'}"
    try:
        text = data.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeError:
        text = data.decode("cp1252", "replace")  # digits are the same in every code page, so the choice harms no number
    text = text.rstrip("\0\x1a")  # left by a crash, and by DOS
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:4000]):
        raise InputError("It is not text, a bag, a workbook or a NumPy array. Save the points as CSV, YAML or JSON.")
    if not text.isascii():
        text = re.sub("[\ufeff\u200b\u200e\u200f]", "", unicodedata.normalize("NFKC", text))
        for odd, plain in (
            ("[\u2212\u2010-\u2014]", "-"),
            ("[\u201c\u201d]", '"'),
            ("[\u2018\u2019]", "'"),
            ("[\x85\u2028\u2029]", "\n"),
        ):
            text = re.sub(odd, plain, text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True)
class Dialect:
    separator: str
    thousands: str = ""  # the mark that is not the decimal one, where the file shows which is which
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """A line's cells, without the empty ones at its end."""
        if '"' in line and len(line) < csv.field_size_limit():
            text = line.replace("\t", " ").strip() if self.separator == " " else line
            cells = next(csv.reader([text.replace("\0", "")], delimiter=self.separator[0], skipinitialspace=True))
        else:
            cells = line.split(None if self.separator == " " else self.separator)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> float:
        """NaN if the cell holds none."""
        text = cell.strip(_WRAPPING)
        if f"({text})" in cell and not text.startswith(("-", "+")):  # a spreadsheet's way to write a negative number
            text = f"-{text}"
        if not _NUMERAL.fullmatch(text) or (" " in text and not re.fullmatch(r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?", text)):
            return nan
        text = text.replace(" ", "").replace("'", "")
        whole, mark, _ = text.rpartition("." if text.rfind(".") > text.rfind(",") else ",")
        other = ",."[mark == ","]
        if other in whole and _GROUPED[other].fullmatch(whole):
            text = text.replace(other, "")
        elif mark and (mark == self.thousands or mark in whole) and _GROUPED[mark].fullmatch(text):
            text = text.replace(mark, "")
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return nan

    def count(self, cells: Sequence[str]) -> int:
        """How many of the cells are numbers."""
        return sum(value == value for value in map(self.number, cells))


def find_dialect(sample: Sequence[str]) -> Dialect:
    """The dialect that turns the most of these lines into rows of numbers."""

    def score(dialect: Dialect) -> float:
        """A character counts if it is in a number, or is a separator, on a line with two numbers or more."""
        total = 0.0
        for line in sample:
            cells = [cell.strip() for cell in dialect.split(line)[:100]]
            others = [cell for cell in cells if not dialect.count([cell])]
            if len(cells) - len(others) >= 2:
                total += 1 - sum(map(len, others)) / len(line)
        return total

    scores = {mark: score(Dialect(mark)) for mark in SEPARATORS if mark == " " or any(mark in line for line in sample)}
    # A comma and a space separate decimal commas only if they do so on every line.
    if ", " in scores and not all(", " in line and '"' not in line for line in sample if line[-1:].isdigit()):
        del scores[", "]
    separator = next(mark for mark, each in scores.items() if each >= 0.98 * max(scores.values()))
    rows = [[cell.strip(_WRAPPING) for cell in Dialect(separator).split(line)] for line in sample]
    numerals = {cell for row in rows for cell in row if _NUMERAL.fullmatch(cell)}
    # A mark is surely decimal where it is the last in a number, and could not be grouping thousands.
    decimal = {
        max(".,", key=cell.rfind)
        for cell in numerals
        if ("." in cell or "," in cell) and not any(grouped.fullmatch(cell) for grouped in _GROUPED.values())
    }
    commas = any("," in cell for cell in numerals)
    if separator == ", " and not commas:
        separator = ","
    if commas and not decimal:
        _refuse_doubtful_commas(rows)
    thousands = {",": ".", ".": ","}[min(decimal)] if len(decimal) == 1 else ""
    return Dialect(separator, thousands, commas and thousands != ",")


def _refuse_doubtful_commas(rows: list[list[str]]) -> None:
    """1,234 in a column that also holds 987 may be over a thousand."""
    whole = {column for row in rows for column, cell in enumerate(row) if re.fullmatch(r"-?[1-9]\d\d", cell)}
    for row in rows:
        for column, cell in enumerate(row):
            if column in whole and _GROUPED[","].fullmatch(cell):
                raise InputError(
                    f"The comma in {cell!r} may mark decimals or thousands. Save it without grouping digits."
                )
