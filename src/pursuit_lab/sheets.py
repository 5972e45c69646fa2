"""CSV files that are safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
from typing import Any, Iterable, Sequence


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
