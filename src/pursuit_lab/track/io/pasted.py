"""A list of points pasted from Python: source code, or what `print` showed. It is parsed, and never run."""

from __future__ import annotations

import ast
import re
import textwrap
import warnings
from typing import Any

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB

MAX_BYTES = 5 * MB  # Python's parser needs about a hundred times the text's size
_NEVER_RUN = "The file is never run, so print the finished list and paste that, or use numpy.save."
_COMPUTED = "an expression"
_SAME_VALUE = re.compile(r"(as)?array|matrix|[tT]ensor|list|tuple|deque|(float|int)\d*|double")
_A_POINT = re.compile(r"dict|\w*([pP]oint|Pose|Vec(tor)?)\w*")
_CHANGES = ("append", "extend", "insert", "reverse", "pop", "remove", "sort")
_SIGNS = re.compile(
    r"(?m)^[ \t]*(?:[\w.]+(?:[ \t]*:[^=\n]{1,80})?[ \t]*=|return)[ \t]*(?:\\\n\s*)?(?:[\w.]+\(\s*)*[\[({]"
    r"|\b(?:array|tensor|float\d\d|Point)\(|\A\s*(?:\[\s*\[[-+\d.eE\s]+\]\s*[\[.]|\(\s*\()"
)


def parse_python(text: str) -> Any:
    """Lists and mappings, as a YAML file would give. None if the text is not Python with a list in it."""
    if not _SIGNS.search(text[:20_000]):
        return None
    if len(text) > MAX_BYTES:
        raise InputError(f"It is over the limit of {MAX_BYTES / MB:g} MB for Python text. Use numpy.save instead.")
    text = re.sub(r"(?m)^(>>>|Out ?\[\d+\]:|In ?\[\d+\]:) ?", "", text)
    if "," not in text:  # NumPy prints arrays without commas
        text = re.sub(r"(?<=[\d.\]nf])\s+(?=[-+\d.\[ni])", ", ", text)
    tree = _parsed(textwrap.dedent(text)) or _parsed(text.strip())
    if tree is None:
        return None
    found: dict[str, Any] = {}
    nodes = list(ast.walk(tree))
    for node in nodes:
        if isinstance(node, (ast.Assign, ast.AnnAssign, ast.Expr, ast.Return)) and node.value is not None:
            name, value = _target(node), _value(node.value)
            if isinstance(value, (list, dict)) and value:
                found[f"line {node.lineno}" if name in found else name] = value
            elif not isinstance(node, ast.Expr) or len(tree.body) == 1:
                _refuse_computed_points(node)
    for node in nodes:
        if _changed_by(node) in set(found) - {""}:
            raise InputError(f"Line {getattr(node, 'lineno', 0)} changes {_changed_by(node)}. {_NEVER_RUN}")
    if not found:
        raise InputError(f"It is Python, but has no list of numbers. {_NEVER_RUN}")
    return found[""] if list(found) == [""] else found


def _parsed(text: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _value(node: Any) -> Any:
    """What a literal stands for. Anything else is text, which is refused only if its column is needed."""
    if isinstance(node, ast.Constant):
        if node.value is Ellipsis:
            raise InputError(f"Line {node.lineno} has ... for rows that were left out. Print the array's .tolist().")
        return node.value
    if isinstance(node, ast.UnaryOp) and isinstance(node.operand, ast.Constant):
        number = node.operand.value
        if isinstance(number, (int, float)) and isinstance(node.op, (ast.USub, ast.UAdd)):
            return -number if isinstance(node.op, ast.USub) else number
    if isinstance(node, (ast.List, ast.Tuple)):
        items = [_value(each) for each in node.elts]
        if any(isinstance(each, list) for each in items) and _COMPUTED in items:
            raise InputError(f"The list at line {node.lineno} has a point that is computed. {_NEVER_RUN}")
        return items
    if isinstance(node, ast.Dict):
        return {str(_value(key)): _value(each) for key, each in zip(node.keys, node.values)}
    if isinstance(node, ast.Call) and _SAME_VALUE.fullmatch(_name(node.func)) and node.args:
        return _value(node.args[0])
    if isinstance(node, ast.Call) and _A_POINT.fullmatch(_name(node.func)):
        return [_value(each) for each in node.args] or {str(each.arg): _value(each.value) for each in node.keywords}
    return "nan" if _name(node) == "nan" else _COMPUTED


def _name(node: Any) -> str:
    """Of a variable, or the last part of `self.points` or `np.array`."""
    return str(getattr(node, "id", None) or getattr(node, "attr", ""))


def _target(node: Any) -> str:
    return _name(node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None))


def _changed_by(node: Any) -> str | None:
    """The variable that a statement alters, as `points *= 2`, `points[0] = …` and `points = points[::-1]` do."""
    if isinstance(node, ast.AugAssign) or (isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)):
        return _name(getattr(node, "target", None) or node.value)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _CHANGES:
        return _name(node.func.value)
    if isinstance(node, ast.Assign) and isinstance(node.value, (ast.BinOp, ast.Subscript, ast.ListComp)):
        return _target(node)
    return None


def _refuse_computed_points(statement: Any) -> None:
    for node in ast.walk(statement):
        if isinstance(node, ast.List) and sum(isinstance(each, (ast.List, ast.Tuple)) for each in node.elts) > 2:
            raise InputError(f"Line {statement.lineno} computes with its list of points. {_NEVER_RUN}")
