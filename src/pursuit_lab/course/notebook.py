"""A Jupyter notebook as Python files: the controller, without the magics and the experiments around it."""

from __future__ import annotations

import ast
import json
import re
from typing import Iterator

_RUN_AS_PYTHON = ("time", "capture", "prun")  # the cell magics under which the cell is still code
_NOTEBOOK_ONLY = ("IPython", "ipywidgets", "google")
_DRIVING = ("run", "grade", "make")  # of pursuit_lab: a graded controller cannot start runs of its own
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def notebook_files(name: str, data: bytes) -> dict[str, bytes]:
    """The code cells as NAME.py, and each file of a `%%writefile` cell. Raises ValueError for a damaged notebook."""
    folder = name[: name.rfind("/") + 1]
    files: dict[str, bytes] = {}
    parts, experiments = [], _Experiments()
    for number, source in enumerate(_code_cells(data), start=1):
        first, _, rest = source.lstrip().partition("\n")
        written = re.fullmatch(r"%%(?:write)?file +(-a +)?(?:\S*/)?(\w[\w.-]*)\s*", first)
        if written:
            path = folder + written[2]
            files[path] = (files.get(path, b"") if written[1] else b"") + f"{rest}\n".encode(errors="replace")
        elif first and (not first.startswith("%%") or first[2:].split(" ")[0] in _RUN_AS_PYTHON):
            parts.append(f"# Code cell {number}\n{experiments.left_out_of(source)}\n")
    code = "\n".join([*experiments.futures, *parts])
    return {f"{name[: -len('.ipynb')]}.py": code.encode(errors="replace"), **files} if parts else files


def _code_cells(data: bytes) -> list[str]:
    try:
        cells = json.loads(data)["cells"]
        return ["".join(cell["source"]).replace("\r\n", "\n") for cell in cells if cell["cell_type"] == "code"]
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("not a notebook of version 4") from error


def _without_magics(source: str) -> tuple[list[str], ast.Module | None]:
    """A line is a magic only where Python cannot read it, since a formula may go on with `% n` or `!= 0`."""
    lines = source.split("\n")
    for _ in range(min(len(lines), 200) + 1):
        try:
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


class _Experiments:
    """Follows, cell by cell, the names that hold a run, a grade or a plot. A statement that uses one is left out."""

    def __init__(self) -> None:
        self.names = {"get_ipython", "display"}
        self.futures: list[str] = []  # they must come first in a file

    def left_out_of(self, source: str) -> str:
        lines, tree = _without_magics(source)
        if tree is None:  # Jupyter would go on to the next cell. An error in a definition is one to report.
            defines = re.search(r"^(def|class) ", source, re.M)
            return "\n".join(lines if defines else (f"# {line}" for line in lines))
        for statement in tree.body:
            if not self._keeps(statement):
                for index in range(statement.lineno - 1, statement.end_lineno or statement.lineno):
                    lines[index] = f"# {lines[index]}"
        return "\n".join(lines)

    def _keeps(self, statement: ast.stmt) -> bool:
        if isinstance(statement, (ast.Import, ast.ImportFrom)):
            return self._keeps_import(statement)
        nodes = list(ast.walk(statement))
        bound = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        local = bound | {node.arg for node in nodes if isinstance(node, ast.arg)}
        experiment = not self.names.isdisjoint(set(_names_used(nodes)) - local)
        if isinstance(statement, _DEFINITIONS):
            bound = {statement.name}
        self.names = self.names | bound if experiment else self.names - bound
        return isinstance(statement, _DEFINITIONS) or not experiment

    def _keeps_import(self, statement: ast.Import | ast.ImportFrom) -> bool:
        origin = f"{statement.module}." if isinstance(statement, ast.ImportFrom) else ""
        if origin == "__future__.":
            self.futures += [f"from __future__ import {alias.name}" for alias in statement.names]
            return False
        kept = False
        for alias in statement.names:
            full, name = origin + alias.name, alias.asname or alias.name.split(".")[0]
            absent = full.split(".")[0] in _NOTEBOOK_ONLY
            if full == "pursuit_lab":
                self.names.update(f"{name}.{function}" for function in _DRIVING)
            elif absent or full.startswith("matplotlib") or full in [f"pursuit_lab.{each}" for each in _DRIVING]:
                self.names.add(name)
            kept |= not absent
        return kept


def _names_used(nodes: list[ast.AST]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{node.value.id}.{node.attr}"
