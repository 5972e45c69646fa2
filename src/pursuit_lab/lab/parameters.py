"""A slider for each number in a file's PARAMS, and writing the sliders' values back into the file."""

from __future__ import annotations

import ast
import json
import math
from typing import Any, Mapping, Sequence

from pursuit_lab.errors import InputError

MAX_SLIDERS = 24


def sliders(
    declared: Mapping[str, Any], fixed: Mapping[str, Any], ranges: Mapping[str, Sequence[float]]
) -> list[dict[str, Any]]:
    """`fixed` are the assignment's own values, which win over the file's. None means "let the controller choose"."""
    found = []
    for name, value in {**declared, **{name: fixed[name] for name in declared if name in fixed}}.items():
        is_number = isinstance(value, (int, float)) and not isinstance(value, bool) and abs(value) < 1e12
        if isinstance(name, str) and (is_number or value is None):
            size = 2 * abs(value or 0) or 10
            low, high = ranges.get(name) or (-size if (value or 0) < 0 else 0, size)
            low, high = (low, high) if value is None else (min(low, value), max(high, value))
            # A count must stay whole. A gain that was typed as 1 must not.
            whole = isinstance(value, int) and abs(value) >= 10 and name not in ranges
            step = 1 if whole else 10.0 ** math.floor(math.log10(max(high - low, 1e-12) / 100))
            found.append(dict(name=name, value=value, low=low, high=high, step=step, fixed=name in fixed))
    return found[:MAX_SLIDERS]


def with_values(source: str, values: Mapping[str, float]) -> str:
    """The source with these values in its PARAMS. Comments and all else stay as they are."""
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError) as error:
        raise InputError(f"The file is not valid Python: {error}.") from error
    places: dict[Any, ast.expr] = {}  # where each value is last given
    end = 0
    for statement in statements:
        if isinstance(statement, (ast.Assign, ast.AnnAssign)) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if _is_params(target):
                places, end = {}, statement.end_lineno or 0
                if isinstance(statement.value, ast.Dict):
                    for key, value in zip(statement.value.keys, statement.value.values):
                        places = {**places, _constant(key): value} if key else {}  # **others may replace any of them
            elif isinstance(target, ast.Subscript) and _is_params(target.value):
                places[_constant(target.slice)], end = statement.value, statement.end_lineno or 0
    if not end:
        raise InputError("The file has no line PARAMS = {...} to write the values into.")
    lines = f"{source.rstrip()}\n".encode().splitlines(keepends=True)  # the columns of ast count bytes
    added = (f"PARAMS[{json.dumps(name)}] = {value!r}\n" for name, value in values.items() if name not in places)
    lines[end - 1] += "".join(added).encode()
    changed = [(places[name], value) for name, value in values.items() if name in places]
    for node, number in sorted(changed, key=lambda each: (each[0].lineno, each[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or 0) - 1
        line = lines[first][: node.col_offset] + repr(number).encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line]
    return b"".join(lines).decode()


def _is_params(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "PARAMS"


def _constant(node: Any) -> Any:
    node = node.value if type(node).__name__ == "Index" else node  # as Python 3.8 has it
    return node.value if isinstance(node, ast.Constant) else None
