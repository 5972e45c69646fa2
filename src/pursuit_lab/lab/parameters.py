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


def overriding(source: str, values: Mapping[str, float]) -> str:
    """The source as `with_values` would make it run, but with each line keeping its number."""
    last = _definition(source)[1]
    if last is None or not values:
        return source
    # A helper's PARAMS must change for the helper too. Any other may be one of ours, which outlives the run.
    shared = isinstance(last, ast.ImportFrom) and not (last.module or "").startswith("pursuit_lab")
    added = f"; PARAMS.update({dict(values)!r})" if shared else f"; PARAMS = {{**PARAMS, **{dict(values)!r}}}"
    lines, row = source.encode().splitlines(keepends=True), (last.end_lineno or 0) - 1
    lines[row] = lines[row][: last.end_col_offset] + added.encode() + lines[row][last.end_col_offset :]
    return b"".join(lines).decode()


def with_values(source: str, values: Mapping[str, float]) -> str:
    """The source with these values in its PARAMS. Comments and all else stay as they are."""
    places, statement = _definition(source)
    if statement is None:
        raise InputError("The file has no line PARAMS = {...} to write the values into.")
    end = statement.end_lineno or 0
    lines = f"{source.rstrip()}\n".encode().splitlines(keepends=True)  # the columns of ast count bytes
    added = (f"PARAMS[{json.dumps(name)}] = {value!r}\n" for name, value in values.items() if name not in places)
    lines[end - 1] += "".join(added).encode()
    changed = [(places[name], value) for name, value in values.items() if name in places]
    for node, number in sorted(changed, key=lambda each: (each[0].lineno, each[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or 0) - 1
        line = lines[first][: node.col_offset] + repr(number).encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line]
    return b"".join(lines).decode()


def _definition(source: str) -> tuple[dict[Any, ast.expr], ast.stmt | None]:
    """Where each value of PARAMS is last given, and the last statement that sets any."""
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError) as error:
        raise InputError(f"The file is not valid Python: {error}.") from error
    places: dict[Any, ast.expr] = {}
    last: ast.stmt | None = None
    for statement in statements:
        if isinstance(statement, (ast.Assign, ast.AnnAssign)) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if _is_params(target):
                places, last = {}, statement
                if isinstance(statement.value, ast.Dict):
                    for key, value in zip(statement.value.keys, statement.value.values):
                        places = {**places, _constant(key): value} if key else {}  # **others may replace any of them
            elif isinstance(target, ast.Subscript) and _is_params(target.value):
                places[_constant(target.slice)], last = statement.value, statement
        elif _imports_or_updates_params(statement):
            places, last = {}, statement
    return places, last


def _imports_or_updates_params(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.ImportFrom):
        return any((each.asname or each.name) == "PARAMS" for each in statement.names)
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
        method = statement.value.func
        return isinstance(method, ast.Attribute) and method.attr == "update" and _is_params(method.value)
    return isinstance(statement, ast.AugAssign) and _is_params(statement.target)


def _is_params(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "PARAMS"


def _constant(node: Any) -> Any:
    node = node.value if type(node).__name__ == "Index" else node  # as Python 3.8 has it
    return node.value if isinstance(node, ast.Constant) else None
