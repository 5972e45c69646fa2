"""Rows of numbers in a text file, among comments, titles and a header."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Sequence

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.schema import check_format
from pursuit_lab.track.io.cones import sides_of
from pursuit_lab.track.io.dialect import SEPARATORS, Dialect, find_dialect
from pursuit_lab.track.io.names import is_unit, meaning, names_a_position
from pursuit_lab.track.io.table import Table, Tell, check_count, counted, too_many_points
from pursuit_lab.track.path import MAX_POINTS

FORMAT = 1
SIGNATURE = "pursuit_lab track, format"
MAX_PREAMBLE = 1000  # lines before the first row
MAX_COLUMNS = 100_000
CHUNK = 5000  # rows are converted this many at a time, which bounds the memory
_COMMENT = ("#", "%", "//", "!")
_ERROR_CELL = re.compile(r"#(N/A|DIV/0!|(VALUE|REF|NUM|NULL)!|NAME\?)")  # of a spreadsheet
_BLANK = re.compile(r"[\s\"']*(|-+|\?|[-+]?nan|[-+]?inf(inity)?|#?n/?a|null|none)[\s\"']*", re.IGNORECASE)


def read_delimited(text: str, tell: Tell, by_position: bool = False) -> Table:
    """`by_position`: the user has said what the columns are, so a header that does not fit them is no obstacle."""
    _refuse_too_many_lines(text)
    lines = text.split("\n")
    numbers = [index for index, line in enumerate(lines) if line.strip() and not _is_comment(line)]
    spread = numbers[:20] + numbers[20 :: len(numbers) // 100 + 1]
    dialect = find_dialect([line for line in (_bare(lines[index]) for index in spread) if line])
    sample = [dialect.split(_bare(lines[index])) for index in spread]
    sample = [cells for cells in sample if dialect.count(cells[:100]) >= 2]
    if not sample:
        raise InputError("It has no rows of numbers. A track needs a row for each point, such as: 12.5,3.0")
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    if width > MAX_COLUMNS or width * len(numbers) > 200 * MAX_POINTS:
        raise InputError(f"It has {width:,} columns, which is too many. A track needs a row for each point.")

    first = _first_row(lines, numbers, dialect, sample)
    preamble, numbers = [line for line in lines[: numbers[first]] if line.strip()][-MAX_PREAMBLE:], numbers[first:]
    names = _header(preamble, dialect, width)
    if names and len(names) < width and names_a_position(names) and not by_position:
        raise InputError(
            f"The header names {len(names)} columns, but line {numbers[0] + 1} has {width}. If commas are both its"
            " separator and its decimal mark, save it with semicolons; otherwise give --columns, as in x,y,-,v."
        )
    width = max(width, len(names or ()))
    if len(numbers) > 3 and len(dialect.split(_bare(lines[numbers[-1]]))) < min(map(len, sample[1:-1] or sample)):
        tell(f"Dropped line {numbers.pop() + 1}, the last, which is not a whole row.")
    check_count(len(numbers))
    values, typos = _convert(lines, numbers, dialect, width, tell)
    if not names and dialect.separator == "," and not by_position:
        _refuse_split_decimals(sample)
    if not names and len(values) <= 4 < width // 2:  # a row for each quantity, as numpy.savetxt(file, [x, y]) gives
        tell("Each column of the file is a point.")
        labels = [dialect.split(lines[index])[0].strip() for index in numbers[: len(values)]]
        values, names, typos = values.T, labels if names_a_position(labels) else None, {}
    marks = SEPARATORS[dialect.separator] + ", with decimal commas" * dialect.decimal_comma
    tell(f"Read {counted(len(values), 'row')}, separated by {marks}.")
    remarks = [line.strip("#%/!\"';, \t|").lower() for line in preamble + lines[numbers[-1] + 1 :][:MAX_PREAMBLE]]
    closed = True if "closed" in remarks else False if "open" in remarks else None
    sides = _cone_tags([lines[index] for index in numbers], dialect, sample, len(values)) if typos else None
    return Table(values, names and (names + [""] * width)[:width], closed, _is_tidy(remarks), typos, sides)


def _cone_tags(lines: list[str], dialect: Dialect, sample: list[list[str]], count: int) -> np.ndarray | None:
    """The sides that a column of words such as blue and yellow gives to the `count` rows with numbers."""
    for column, cells in enumerate(islice(zip_longest(*sample, fillvalue=""), 100)):
        if sides_of(cells) is not None:
            rows = [row for row in (dialect.split(_bare(line)) for line in lines) if dialect.count(row)]
            return sides_of([row[column : column + 1] for row in rows]) if len(rows) == count else None
    return None


def _refuse_too_many_lines(text: str) -> None:
    most = MAX_POINTS + MAX_PREAMBLE
    if text.count("\n") > most and next(islice(re.finditer(r"(?m)^[^#\n\d]*\d", text), most, None), None):
        raise too_many_points()


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(_COMMENT) and not _ERROR_CELL.match(line)


def _bare(line: str) -> str:
    """Without a comment at its end, or the quotes that a spreadsheet puts round a line that it took for one cell."""
    if "#" in line or "//" in line:
        line = re.split(r"#(?![A-Z/0]{3,}[!?]?(?:[,;\t]|$))|(?<!:)//", line)[0]
    line = line.rstrip()
    return line[1:-1] if line[:1] == '"' == line[-1:] and line.count('"') == 2 else line


def _is_tidy(remarks: list[str]) -> bool:
    for remark in remarks:
        found = re.fullmatch(r"pursuit_lab track\W+format (\d{1,9})", remark)
        if found:
            check_format(int(found[1]), FORMAT, "It")
            return True
    return False


def _first_row(lines: list[str], numbers: list[int], dialect: Dialect, sample: list[list[str]]) -> int:
    """Where in `numbers` the rows begin. A title may hold numbers too, but has words where the rows have none."""
    numeric = [
        column
        for column, cells in enumerate(islice(zip_longest(*sample, fillvalue=""), 100))
        if dialect.count(cells) > len(cells) / 2
    ]
    for place, index in enumerate(numbers[:MAX_PREAMBLE]):
        cells = dialect.split(_bare(lines[index]))
        words = [cells[at] for at in numeric if at < len(cells) and not dialect.count([cells[at]])]
        words = [word for word in words if re.search(r"[^\W\d]{2}", word) and not _BLANK.fullmatch(word)]
        count = dialect.count(cells[:100])
        # Numbers beside one misspelt one are a row, whose fault should be named.
        misspelt = len(cells) == len(sample[-1]) and count >= max(len(numeric) - 1, 1)
        if (count < 2 or words) and not (misspelt and (count > 1 or all(re.search(r"\d", cell) for cell in cells))):
            continue
        following = [dialect.split(_bare(lines[each])) for each in numbers[place + 1 : place + 3]]
        if not _counts_columns(cells, following, dialect) and not any(map(names_a_position, following)):
            return place
    raise InputError(f"It has no rows of numbers in its first {MAX_PREAMBLE} lines.")


def _counts_columns(cells: list[str], following: list[list[str]], dialect: Dialect) -> bool:
    """Is it the header 0,1,2… that pandas gives unnamed columns? As a point, it would be far from the next."""
    digits = cells[1:] if cells[0] == "" else cells
    if digits != [str(count) for count in range(len(digits))] or [len(row) for row in following] != [len(cells)] * 2:
        return False
    here, second, third = (np.array([dialect.number(cell) for cell in row]) for row in (cells, *following))
    written_as_floats = all("." in cell for row in following for cell in row[-len(digits) :])
    return cells[0] == "" or (written_as_floats and np.abs(second - here).max() > 3 * np.abs(third - second).max())


def _header(preamble: list[str], dialect: Dialect, width: int) -> list[str] | None:
    """The nearest line above the rows that names x and y, or else that has a word for each column."""
    below: list[str] = []
    fitting = misfit = None
    for line in reversed(preamble):
        text = re.sub(r"^\s*(?:[#%/!]+\s*(?:(?:columns?|fields?|format)\s*:)?)", "", line, flags=re.IGNORECASE)
        own = dialect.split(re.sub(r" +(?=[(\[])", "", _bare(text)) if dialect.separator == " " else _bare(text))
        for cells in (own, re.split(r"\s*[,;|\t]\s*", text.strip()), text.split()):
            names = [cell.strip(" \t\"'") for cell in cells]
            if len(names) == width and len(below) == width and any(map(is_unit, below)):  # a row of units under it
                names = [f"{name} ({unit})" if is_unit(unit) else name for name, unit in zip(names, below)]
            if names_a_position(names):
                if len(names) == width or (
                    cells is own and len(names) > width and not _is_comment(line) and dialect.separator != " "
                ):
                    return names
                if cells is own and not _is_comment(line) and not below:
                    misfit = names
        title = dialect.separator == " " and not any(meaning(word).role for word in own)
        if len(own) == width and not (below or title or _is_comment(line)):
            fitting = [cell.strip(" \t\"'") for cell in own]
        below = own
    return misfit if misfit and len(misfit) < width else fitting


def _convert(
    lines: list[str], numbers: list[int], dialect: Dialect, width: int, tell: Tell
) -> tuple[np.ndarray, dict[int, str]]:
    """The rows at those line numbers, less the ones that hold no number at all."""
    parts, typos, skipped = [], {}, []
    for start in range(0, len(numbers), CHUNK):
        chunk = numbers[start : start + CHUNK]
        plain = _plain_rows([lines[index] for index in chunk], dialect, width)
        if plain is not None:
            parts.append(plain)
            continue
        rows = [dialect.split(_bare(lines[index])) for index in chunk]
        for index, row in zip(chunk, rows):
            if len(row) > width and dialect.count(row[width:]) and dialect.count(row[:width]) > 1:
                raise InputError(
                    f"Line {index + 1} has {len(row)} values where the others have {width}: {lines[index][:60]!r}."
                )
        part = np.full((len(rows), width), np.nan)
        columns = list(islice(zip_longest(*rows, fillvalue=""), width))
        for column, cells in enumerate(columns):
            part[:, column] = _numbers(cells, dialect)
        part[np.isinf(part)] = np.nan
        used = ~np.isnan(part).all(axis=1)
        for column, cells in enumerate(columns):
            if column not in typos:
                odd = (at for at in np.flatnonzero(np.isnan(part[:, column]) & used) if not _BLANK.fullmatch(cells[at]))
                for at in islice(odd, 1):
                    typos[column] = f"Line {chunk[at] + 1} has {cells[at].strip()[:40]!r}"
        skipped += [chunk[at] + 1 for at in np.flatnonzero(~used) if rows[at]]
        parts.append(part[used])
    if skipped:
        tell(f"Skipped {counted(len(skipped), 'line')} without numbers, from line {skipped[0]} on.")
    return np.vstack(parts), typos


def _plain_rows(lines: list[str], dialect: Dialect, width: int) -> np.ndarray | None:
    """The quick way, for rows that are whole and hold nothing but finite numbers with decimal points."""
    if (
        dialect.decimal_comma
        or dialect.separator == " "
        or {line.count(dialect.separator) for line in lines} != {width - 1}
    ):
        return None
    try:
        values = np.array(list(map(float, dialect.separator.join(lines).split(dialect.separator))))
    except ValueError:
        return None
    return values.reshape(-1, width) if np.isfinite(values).all() else None


def _numbers(cells: Sequence[str], dialect: Dialect) -> list[float]:
    with suppress(ValueError):
        if not dialect.decimal_comma:
            return list(map(float, cells))
        if not any("." in cell for cell in cells):
            return [float(cell.replace(",", ".")) for cell in cells]
    known = {cell: dialect.number(cell) for cell in set(cells)}
    return [known[cell] for cell in cells]


def _refuse_split_decimals(sample: list[list[str]]) -> None:
    """12,05,3,5 is two numbers with decimal commas. A whole number does not begin with a zero."""
    if all(re.fullmatch(r"\s*-?\d+", cell) for cells in sample for cell in cells):
        for cells in sample:
            if len(cells) >= 4 and any(re.fullmatch(r"0\d+", cell) for cell in cells[1::2]):
                raise InputError(
                    f"Commas seem to be both separator and decimal mark in {','.join(cells)[:60]!r}."
                    " Save it with semicolons."
                )
