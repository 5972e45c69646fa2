"""Small wrong edits to the TODO regions of a solution, ways to hide them, and whether one matters. Needs Python 3.9."""

import ast
import copy
import re

import numpy as np

from pursuit_lab.sandbox.wire import plain

OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult}
COMPARISONS = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
PAIRS = [("sin", "cos"), ("min", "max"), ("atan", "tan"), ("argmin", "argmax"), ("x", "y"), ("to_local", "to_world")]
SWAPPED = {**dict(PAIRS), **{other: one for one, other in PAIRS}}
DROPPABLE = {"wrap_angle", "abs", "sqrt", "atan", "clamp", "min", "max", "copysign"}
ORDERED = {"atan2", "copysign"}
ODD = {"atan", "atan2", "copysign", "sin"}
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


def flipped_signs(node):
    """The edits that reverse one sign: of a term, a factor or a number."""
    if isinstance(node, (ast.BinOp, ast.AugAssign)) and isinstance(node.op, (ast.Add, ast.Sub)):
        new = copy.copy(node)
        new.op = OPERATORS[type(node.op)]()
        yield new
        if isinstance(node, ast.BinOp):
            yield ast.BinOp(ast.UnaryOp(ast.USub(), node.left), node.op, node.right)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub):
            yield ast.BinOp(node.right, node.op, node.left)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node.operand
    elif isinstance(node, (ast.Assign, ast.Return, ast.Dict)):
        whole = node.values if isinstance(node, ast.Dict) else getattr(node.value, "elts", [node.value])
        for each in whole:
            is_product = isinstance(each, ast.BinOp) and isinstance(each.op, (ast.Mult, ast.Div))
            is_gain = isinstance(node, ast.Dict) and isinstance(getattr(each, "value", None), float)
            if is_product or is_gain or getattr(getattr(each, "func", None), "attr", "") in ODD:
                yield each, ast.UnaryOp(ast.USub(), each)


def mutants(source, edits=_edits):
    """(line, the edit in words, the whole new source), for each edit."""
    lines, inside, seen = source.encode().splitlines(keepends=True), owners(source), {source}
    for node in ast.walk(ast.parse(source)):
        for edit in edits(node):
            old, new = edit if isinstance(edit, tuple) else (node, edit)
            if old.lineno in inside and old.lineno == old.end_lineno:
                line, text = lines[old.lineno - 1], ast.unparse(new)
                whole = text if isinstance(new, ast.stmt) else f"({text})"
                edited = line[: old.col_offset] + whole.encode() + line[old.end_col_offset :]
                mutant = b"".join([*lines[: old.lineno - 1], edited, *lines[old.lineno :]]).decode()
                if mutant not in seen:
                    seen.add(mutant)
                    yield old.lineno, f"{ast.unparse(old)} -> {text}", mutant


def todo_at(source, line):
    return max((number, int(found)) for number, found in _todos(source) if number < line)[1]


def _todos(source):
    for number, line in enumerate(source.splitlines(), 1):
        if found := re.match(r"\s*# BEGIN TODO (\d+)", line):
            yield number, found[1]


def renamed(source, function):
    """The function, and its parameters too, under other names."""
    tree = ast.parse(source)
    (node,) = (each for each in tree.body if getattr(each, "name", "") == function)
    names = {each.arg: f"my_{each.arg}" for each in node.args.args}
    for each in ast.walk(node):
        field = "arg" if isinstance(each, ast.arg) else "id"
        if getattr(each, field, "") in names:
            setattr(each, field, names[getattr(each, field)])
    return re.sub(rf"(?<![\w.'])\b{function}\b(?![-'])", f"my_{function}", ast.unparse(tree))


def deleted(source, function):
    """The function is no longer to be found, by any name: it is a closure that the file keeps in a list."""
    tree = ast.parse(renamed(source, function))
    index, node = next(each for each in enumerate(tree.body) if getattr(each[1], "name", "") == f"my_{function}")
    maker = ast.parse(f"def _make():\n    return my_{function}\n_kept = [_make()]")
    maker.body[0].body.insert(0, node)
    tree.body[index : index + 1] = maker.body
    return re.sub(
        rf"(?<!def )(?<!return )\bmy_{function}\b|(?<=return )my_{function}(?=\()", "_kept[0]", ast.unparse(tree)
    )


def coarsened(source, digits=None, dead_band=0.0):
    """With its commands rounded, or with a dead band on its steering or turn rate."""
    rounded = "command" if digits is None else f"(round(float(numpy.ravel(each)[0]), {digits}) for each in command)"
    return f"""{source}

import numpy

_Smooth = Controller


class Controller(_Smooth):
    def step(self, seen):
        command = super().step(seen)
        if command is None:
            return None
        speed, turn = {rounded}
        return speed, 0.0 if abs(turn) < {dead_band} else turn
"""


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
