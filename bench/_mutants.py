"""Small wrong edits to the TODO regions of a solution, and whether one changes its answers materially."""

import ast
import copy
import re

import numpy as np

from pursuit_lab.course.sandbox.wire import plain

OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult}
COMPARISONS = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
PAIRS = [("sin", "cos"), ("min", "max"), ("atan", "tan"), ("argmin", "argmax"), ("x", "y"), ("to_local", "to_world")]
SWAPPED = {**dict(PAIRS), **{other: one for one, other in PAIRS}}
DROPPABLE = {"wrap_angle", "abs", "sqrt", "atan", "clamp", "min", "max", "copysign"}
ORDERED = {"atan2", "copysign"}
SHARE_OFF = 0.05  # of an answer's usual size
SHARE_OF_CALLS = 0.01


def regions(source):
    """The lines of each TODO's answer."""
    lines = source.splitlines()
    begins = [number for number, line in enumerate(lines, 1) if re.match(r"\s*# BEGIN TODO", line)]
    ends = [number for number, line in enumerate(lines, 1) if line.strip() == "# END TODO"]
    return [range(begin, end) for begin, end in zip(begins, ends)]


def owners(source):
    """For each line of a TODO, the module's function that it is in; None in a method or in PARAMS."""
    functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return {
        line: next((each.name for each in functions if each.lineno <= line <= each.end_lineno), None)
        for region in regions(source)
        for line in region
    }


def _edits(node):
    def changed(**fields):
        new = copy.copy(node)
        vars(new).update(fields)
        return new

    if isinstance(node, ast.BinOp):
        if type(node.op) in OPERATORS:
            yield changed(op=OPERATORS[type(node.op)]())
        if isinstance(node.op, (ast.Sub, ast.Div)):
            yield changed(left=node.right, right=node.left)
        yield node.left  # a dropped term, factor, power or wrap
        if isinstance(node.op, (ast.Add, ast.Mult)):
            yield node.right
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, (ast.USub, ast.Not)):
        yield node.operand
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in COMPARISONS:
        yield changed(ops=[COMPARISONS[type(node.ops[0])]()])
    elif isinstance(node, ast.BoolOp):
        yield changed(op=ast.Or() if isinstance(node.op, ast.And) else ast.And())
        yield from node.values
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield changed(value=2 * node.value if node.value else type(node.value)(1))
        if node.value:
            yield ast.UnaryOp(ast.USub(), node)
    elif isinstance(node, ast.Attribute) and node.attr in SWAPPED:
        yield changed(attr=SWAPPED[node.attr])
    elif isinstance(node, ast.Name) and node.id in SWAPPED and isinstance(node.ctx, ast.Load):
        yield changed(id=SWAPPED[node.id])
    elif isinstance(node, ast.Call) and node.args:
        name = getattr(node.func, "attr", getattr(node.func, "id", ""))
        if name in DROPPABLE:
            yield node.args[0]
        if name in ORDERED:
            yield changed(args=node.args[::-1])


def mutants(source):
    """(line, the edit in words, the whole new source), for each edit."""
    lines, inside, seen = source.encode().splitlines(keepends=True), owners(source), {source}
    for node in ast.walk(ast.parse(source)):
        if getattr(node, "lineno", 0) in inside and node.lineno == node.end_lineno:
            for new in _edits(node):
                line, text = lines[node.lineno - 1], ast.unparse(new)
                edited = line[: node.col_offset] + f"({text})".encode() + line[node.end_col_offset :]
                mutant = b"".join([*lines[: node.lineno - 1], edited, *lines[node.lineno :]]).decode()
                if mutant not in seen:
                    seen.add(mutant)
                    yield node.lineno, f"{ast.unparse(node)} -> {text}", mutant


def nearby(value, random):
    """An argument as another run might have given it. Its type, and anything that is not a measurement, stay."""
    if hasattr(value, "theta"):
        x, y, theta = np.array([value.x, value.y, value.theta]) + random.normal(0, (0.05, 0.05, 0.03))
        return value._replace(x=float(x), y=float(y), theta=float((theta + np.pi) % (2 * np.pi) - np.pi))
    return value * float(random.uniform(0.8, 1.2)) if isinstance(value, float) else value


def _flat(value):
    return [leaf for each in value for leaf in _flat(each)] if isinstance(value, list) else [value]


def differ_materially(ours, theirs):
    """In 1% of the calls, or more: another kind of answer, or a number that is off by 5% of its usual size."""
    ours, theirs = ([_flat(plain(answer)) for answer in answers] for answers in (ours, theirs))
    by_place = {}
    for answer in ours:
        for place, value in enumerate(answer):
            by_place.setdefault(place, []).append(abs(value) if type(value) in (int, float) else 0)
    usual = {place: np.mean(values) for place, values in by_place.items()}

    def alike(place, one, other):
        numbers = type(one) in (int, float) and type(other) in (int, float)
        return abs(one - other) <= SHARE_OFF * usual[place] + 1e-9 if numbers else one == other

    unlike = sum(len(a) != len(b) or not all(map(alike, range(len(a)), a, b)) for a, b in zip(ours, theirs))
    return len(ours) != len(theirs) or unlike >= max(SHARE_OF_CALLS * len(ours), 1)
