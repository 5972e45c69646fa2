"""Excel workbooks. A sheet becomes rows of text, so titles, headers and units are read as they are in a CSV file."""

from __future__ import annotations

import io
import warnings
from contextlib import closing
from typing import Any

from pursuit_lab.archives import ByteBudget
from pursuit_lab.errors import InputError, PursuitError, require
from pursuit_lab.track.io.delimited import MAX_PREAMBLE, read_delimited
from pursuit_lab.track.io.dialect import decode
from pursuit_lab.track.io.names import names_a_position
from pursuit_lab.track.io.table import Table, Tell, check_count, chosen

MAX_COLUMNS = 200


def read_workbook(data: bytes, tell: Tell, source: str | None, by_position: bool, limit: int) -> Table:
    """The sheet named `source`, or else the longest, of those that name x and y if any do."""
    tables: dict[str, tuple[Table, list[str]]] = {}
    failure = InputError("Its sheets are empty.")
    for name, text in _sheets(data, ByteBudget(limit)).items():
        notes: list[str] = []
        try:
            tables[name] = read_delimited(decode(text.encode()), notes.append, by_position), notes
        except InputError as error:
            failure = InputError(
                f"Sheet {name!r}: {error} Formulas count only if a spreadsheet program has saved their values."
            )
            if name == source:
                raise failure from error
    if not tables:
        raise failure
    named = {name: each for name, each in tables.items() if names_a_position(each[0].names or [])}
    sizes = {name: len(table.values) for name, (table, _) in (tables if source or not named else named).items()}
    name = chosen(sizes, source, "sheet", tell)
    table, notes = tables[name]
    for note in notes:
        tell(note.replace(", separated by tabs", f" from the sheet {name!r}"))
    return table


def _sheets(data: bytes, budget: ByteBudget) -> dict[str, str]:
    openpyxl = require("openpyxl", "Reading a workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not know
            with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
                texts = {sheet.title: _text(sheet, budget) for sheet in book.worksheets}
    except PursuitError:
        raise
    except Exception as error:  # a damaged workbook fails in whichever parser meets the damage
        raise InputError(f"The workbook is damaged ({str(error)[:100]}). Save it again, or as CSV.") from error
    return {name: text for name, text in texts.items() if text.strip()}


def _text(sheet: Any, budget: ByteBudget) -> str:
    sheet.reset_dimensions()  # some programs declare a wrong size
    lines: list[str] = []
    for row in sheet.iter_rows(values_only=True):
        cells = ("" if cell is None else " ".join(str(cell).splitlines()) for cell in row[:MAX_COLUMNS])
        lines.append("\t".join(cells).rstrip())
        budget.take(len(lines[-1]))  # one long text may be shared by every cell
        check_count(len(lines) - MAX_PREAMBLE if lines[-1] else len(lines) // 2)
    margin = min((len(line) - len(line.lstrip("\t")) for line in lines if line), default=0)
    return "\n".join(line[margin:] for line in lines)
