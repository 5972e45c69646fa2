"""A Jupyter notebook as Python files: the controller and what it needs, without the experiments around it."""

from __future__ import annotations

import ast
import builtins
import json
import re
import warnings
from dataclasses import dataclass, field
from typing import Collection, Iterable, Iterator

from pursuit_lab.submissions.source import DEFINITIONS, FUNCTIONS, bindings, outside_definitions

MAX_STATEMENTS = 5000
MAX_LOOKUPS = 1_000_000  # of what writes a name: about a second, as the work can grow with the cube of the statements
_RUN_AS_PYTHON = ("time", "capture", "prun")  # the cell magics under which the cell is still code
_NOTEBOOK_ONLY = ("IPython", "ipywidgets", "google")
_DRIVING = ("run", "grade", "make")  # of pursuit_lab: a graded controller cannot start runs of its own
_COMPUTING = ("math", "numpy", "scipy", "pursuit_lab")  # what a late change to a constant may well import
_SETTING_UP = ("seed", "seterr", "append", "insert", "setrecursionlimit")  # as np.random.seed and sys.path.append
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def notebook_files(name: str, data: bytes, wanted: Collection[str] | None = None) -> dict[str, bytes]:
    """The code as NAME.py, and each file of a `%%writefile` cell. Raises ValueError for a damaged notebook.

    NAME.py has Controller and the names in `wanted`, with all that they need. Without `wanted`, or without a
    Controller, it has every function and class.
    """
    folder = name[: name.rfind("/") + 1]
    files: dict[str, bytes] = {}
    statements: list[_Statement] = []
    try:
        for number, source in enumerate(_code_cells(data), start=1):
            first, _, rest = source.lstrip().partition("\n")
            written = re.fullmatch(r"%%(?:write)?file +(-a +)?(?:\S*/)?(\w[\w.-]*)\s*", first)
            if written:
                path = folder + written[2]
                files[path] = (files.get(path, b"") if written[1] else b"") + f"{rest}\n".encode(errors="replace")
            elif first and (not first.startswith("%%") or first[2:].split(" ")[0] in _RUN_AS_PYTHON):
                statements += _statements_in(number, source)
            if len(statements) > MAX_STATEMENTS:
                raise ValueError("too many statements")
    except RecursionError as error:
        raise ValueError("nested too deeply") from error
    lines, cell = [], 0
    for each in sorted(_Slice(_without_experiments(statements), wanted).kept, key=lambda each: each.position):
        lines += [f"\n# Code cell {each.cell}", each.text] if each.cell != cell else [each.text]
        cell = each.cell
    code = "\n".join([*lines, ""]).lstrip().encode(errors="replace")
    return {f"{name[: -len('.ipynb')]}.py": code, **files} if lines else files


def _code_cells(data: bytes) -> list[str]:
    try:
        cells = json.loads(data)["cells"]
        return [re.sub(r"\r\n?", "\n", "".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"]
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("not a notebook of version 4") from error


def _without_magics(source: str) -> tuple[list[str], ast.Module | None]:
    """A line is a magic only where Python cannot read it, since a formula may go on with `% n` or `!= 0`."""
    lines = source.split("\n")
    for _ in range(min(len(lines), 200) + 1):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return lines, ast.parse("\n".join(lines))
        except SyntaxError as error:
            index = min((error.lineno or 1), len(lines)) - 1
            timed = re.match(r"(\s*)%time +(.*)", lines[index])
            magic = re.match(r"(\s*)(?:[%!?]|[\w, ]+= *[%!]|[\w.]+\?+\s*$|(?:pip|cd|ls) )", lines[index])
            if not magic:
                break
            while lines[index].endswith("\\") and index + 1 < len(lines):
                lines[index : index + 2] = [lines[index][:-1] + lines[index + 1]]
            lines[index] = timed[1] + timed[2] if timed else f"{magic[1]}pass  # {lines[index].strip()}"
        except (ValueError, RecursionError, MemoryError):
            break
    return lines, None


@dataclass(eq=False)
class _Statement:
    """One at the top level of a cell. Each name of an import is a statement of its own."""

    cell: int
    text: str
    binds: set[str]
    node: ast.stmt | None = None  # None for a cell that is not valid Python
    module: str = ""  # the dotted name that it imports
    now: set[str] = field(default_factory=set)  # the globals that it reads when it runs
    later: set[str] = field(default_factory=set)  # those that its functions read when they are called
    changes: set[str] = field(default_factory=set)  # those that it may change in place
    position: int = 0

    @property
    def defines(self) -> bool:
        return self.node is None or isinstance(self.node, DEFINITIONS)


def _statements_in(cell: int, source: str) -> Iterator[_Statement]:
    lines, tree = _without_magics(source)
    if tree is None:  # Jupyter would go on to the next cell. An error in a definition that is needed is one to report.
        yield _Statement(cell, "\n".join(lines), set(re.findall(r"^(?:def|class) +(\w+)", source, re.M)))
        return
    for node in tree.body:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            origin = f"{'.' * node.level}{node.module or ''}" if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                text = f"import {alias.name} as {alias.asname}" if alias.asname else f"import {alias.name}"
                text, module = (f"from {origin} {text}", f"{origin}.{alias.name}") if origin else (text, alias.name)
                yield _Statement(cell, text, set(bindings(alias)), node, module)
            continue
        first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
        own = [line.encode() for line in lines[first - 1 : node.end_lineno]]  # columns count bytes
        own[-1] = own[-1][: node.end_col_offset]
        own[0] = own[0][node.col_offset :]
        now, later = _globals_read(node)
        changes = set() if isinstance(node, DEFINITIONS) else _changed_by(outside_definitions(node))
        yield _Statement(cell, b"\n".join(own).decode(), set(bindings(node)), node, "", now, later, changes)


def _globals_read(node: ast.AST) -> tuple[set[str], set[str]]:
    """At once, and later. `pl.run` counts both as itself and as `pl`."""
    now: set[str] = set()
    later: set[str] = set()
    unread = [node]
    while unread:
        each = unread.pop()
        if isinstance(each, (*FUNCTIONS, ast.Lambda)):
            body = each.body if isinstance(each.body, list) else [each.body]
            local = {arg.arg for arg in ast.walk(each.args) if isinstance(arg, ast.arg)}
            local |= {name for part in body for name in bindings(part)} - _declared_global(each)
            read = {name for part in body for names in _globals_read(part) for name in names}
            later |= {name for name in read if name.split(".")[0] not in local}
            unread += [child for child in ast.iter_child_nodes(each) if child not in body]
        elif isinstance(each, _COMPREHENSIONS):
            local = {name for loop in each.generators for name in bindings(loop.target)}
            for child in ast.iter_child_nodes(each):
                at_once, on_call = _globals_read(child)
                now, later = now | (at_once - local), later | (on_call - local)
            unread.append(each.generators[0].iter)
        else:
            if isinstance(each, ast.Name) and not isinstance(each.ctx, ast.Store):
                now.add(each.id)
            elif isinstance(each, ast.AugAssign) and isinstance(each.target, ast.Name):
                now.add(each.target.id)
            elif isinstance(each, ast.Attribute) and isinstance(each.value, ast.Name):
                now.add(f"{each.value.id}.{each.attr}")
            unread += ast.iter_child_nodes(each)
    return now, later


def _declared_global(function: ast.AST) -> set[str]:
    return {name for node in ast.walk(function) if isinstance(node, ast.Global) for name in node.names}


def _root(node: ast.AST) -> str:
    """`a` of `a.b[0].c`."""
    while isinstance(node, (ast.Attribute, ast.Subscript)):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _bare_calls(nodes: Iterable[ast.AST]) -> list[ast.Call]:
    """Those whose answer is not used, so that they are made for their effect."""
    return [node.value for node in nodes if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)]


def _changed_by(nodes: Iterable[ast.AST]) -> set[str]:
    """As by `a[0] = 1`, `a.b = 1` or `a.update(b)`."""
    nodes = list(nodes)
    parts = [node for node in nodes if isinstance(node, (ast.Attribute, ast.Subscript))]
    methods = [call.func for call in _bare_calls(nodes) if isinstance(call.func, ast.Attribute)]
    return {*(_root(part) for part in parts if not isinstance(part.ctx, ast.Load)), *map(_root, methods)} - {""}


def _without_experiments(statements: list[_Statement]) -> list[_Statement]:
    """Less what cannot run in the grader: runs, grades and plots, and whatever is worked out from them."""
    names, kept = {"get_ipython", "display"}, []
    for each in statements:
        package = each.module.split(".")[0]
        starts_runs = each.module in [f"pursuit_lab.{function}" for function in _DRIVING]
        if each.module == "pursuit_lab":
            names.update(f"{name}.{function}" for name in each.binds for function in _DRIVING)
        if each.module:
            experiment = starts_runs or package in (*_NOTEBOOK_ONLY, "matplotlib")
        else:
            experiment = not names.isdisjoint((each.now | each.later) - each.binds)
        names = names | each.binds if experiment else names - each.binds
        if package not in _NOTEBOOK_ONLY and (each.module or each.defines or not experiment):
            kept.append(each)
    kept.sort(key=lambda each: not each.module.startswith("__future__."))  # they must come first in a file
    for position, each in enumerate(kept):
        each.position = position
    return kept


class _Slice:
    """The statements on which the wanted names depend, found by going back from the notebook's end."""

    def __init__(self, statements: list[_Statement], wanted: Collection[str] | None):
        self.statements, self.end = statements, len(statements)
        self.kept = {each for each in statements if each.module.startswith("__future__.")}
        self.writers: dict[str, list[_Statement]] = {}
        self._asked: set[tuple[str, int]] = set()
        self._lookups = 0
        self._find_writers()
        definitions = [each for each in statements if each.defines and each.binds]
        controllers = [each for each in self.writers.get("Controller", ()) if not each.module]
        if wanted is None or not controllers:
            steps = [each for each in definitions if wanted is not None and re.search(r"\bdef step\b", each.text)]
            wanted = {*(wanted or ()), *(name for each in steps or definitions for name in each.binds)}
        roots = {"Controller", "PARAMS", *wanted} if definitions or controllers else set()
        self._analysis_from = max((each.position for each in definitions if each.binds & roots), default=self.end)
        self._need([(name, self.end) for name in roots])

    def _find_writers(self) -> None:
        modules: set[str] = set()
        functions: dict[str, _Statement] = {}
        for each in self.statements:
            written = each.binds | (each.changes - modules)
            if each.node and not each.defines:
                nodes = list(outside_definitions(each.node))
                for call in (node for node in nodes if isinstance(node, ast.Call)):
                    written |= self._changed_through(call, functions)
                for call in _bare_calls(nodes):
                    root = _root(call.func)
                    if root in modules and getattr(call.func, "attr", "") in _SETTING_UP:
                        written.add("*" if root == "sys" else root)
                    elif call.args and (root == "setattr" or (root in modules and self._computes(root))):
                        written.add(_root(call.args[0]))  # as np.fill_diagonal(Q, 1)
                written |= {_root(node) for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)}
            for name in written - {""}:
                self.writers.setdefault(name, []).append(each)
            modules = modules | each.binds if each.module else modules - each.binds
            if isinstance(each.node, FUNCTIONS):
                functions[each.node.name] = each

    def _writers_of(self, name: str) -> list[_Statement]:
        writers = self.writers.get(name, [])
        self._lookups += len(writers)
        if self._lookups > MAX_LOOKUPS:
            raise ValueError("too tangled")
        return writers

    def _computes(self, name: str) -> bool:
        return any(each.module.split(".")[0] in (*_COMPUTING, "random") for each in self.writers.get(name, ()))

    def _changed_through(self, call: ast.Call, functions: dict[str, _Statement]) -> set[str]:
        """The globals and arguments that a call of one of the notebook's own functions may change."""
        function = functions.get(getattr(call.func, "id", ""))
        if not function or not isinstance(function.node, FUNCTIONS):
            return set()
        changed = _changed_by(ast.walk(function.node))
        passed = {_root(value) for value, arg in zip(call.args, function.node.args.args) if arg.arg in changed}
        imported = {name for name in changed if any(each.module for each in self.writers.get(name, ()))}
        return (changed & function.later - imported) | _declared_global(function.node) | passed

    def _need(self, unread: list[tuple[str, int]]) -> None:
        """Each name's value as it is just before that position."""
        while unread:
            name, at = asked = unread.pop()
            if asked in self._asked:
                continue
            self._asked.add(asked)
            writers = [each for each in self._writers_of(name) if each.position < at]
            if name != "*" and "." not in name:
                known = writers or hasattr(builtins, name)
                unread.append(("*", min(at, self._analysis_from) if known else at))
            for each in reversed(writers):
                if each is not writers[0] and self._reuses_the_name(each, name):
                    continue
                self.kept.add(each)
                unread += [(other, each.position) for other in each.now]
                unread += [(other, when) for other in each.later for when in (at, self.end)]
                if name in each.binds and (each.defines or isinstance(each.node, ast.Assign)):
                    break

    def _reuses_the_name(self, statement: _Statement, name: str) -> bool:
        """As `speed = table.speed` does after the controller, where the table is from a file or another package."""
        if statement.position <= self._analysis_from or name not in statement.binds:
            return False
        seen, unread = {statement}, [statement]
        while unread:
            each = unread.pop()
            foreign = each.module and each.module.split(".")[0] not in _COMPUTING
            loads = any(re.search(r"^open$|\.(load|loadtxt|genfromtxt)$", other) for other in each.now)
            if each.position > self._analysis_from and (foreign or loads or isinstance(each.node, ast.For)):
                return True
            if foreign and each not in self.kept:
                return True
            earlier = {writer for other in each.now for writer in self._writers_of(other)}
            unread += [writer for writer in earlier - seen if writer.position < each.position]
            seen |= earlier
        return False
