"""A starter file from a solution's markers, so that the two cannot drift. docs/own-assignment.md shows the markers."""

from __future__ import annotations

import ast
import json
import re
import textwrap
from pathlib import Path
from typing import NamedTuple, Sequence

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import find_module

# The first line of a starter that stands in its solution's place, in the students' package.
ALREADY_CUT = "# The solution has been taken out of this file. Get your own copy with: pursuit new\n"
MAX_COLUMNS = 120  # what the lab's editor shows

_MARKER = re.compile(r"\s*#\s*(?:(?i:(?:begin|end)[ _]*(?:todo|solution)\b)|STARTER\b)")
_BEGIN_TODO = re.compile(r"(\s*)# BEGIN (TODO \d+: \S.*)")
_STARTER = re.compile(r"(\s*)# STARTER:(?: (.*))?")
_TODO = re.compile(r"^[ \t]*# TODO (\d+): (.*)\n((?:[ \t]*#(?! TODO \d).*\n)*)", re.MULTILINE)


class Todo(NamedTuple):
    number: int
    title: str
    hint: str


def solution_path(assignment: Assignment) -> Path:
    """The file with the TODOs: the reference's own, or the one that it is built on and names as `SOLUTION`."""
    name = assignment.reference_controller
    if is_file_name(name):
        return Path(name)
    module = find_module("control", name, "PARAMS", "controller")
    if hasattr(module, "SOLUTION"):
        module = find_module("control", module.SOLUTION, "PARAMS", "controller")
    return Path(str(module.__file__))


def starter_of(assignment: Assignment) -> str:
    path = solution_path(assignment)
    others = [todo.number for text in helpers_of(assignment).values() for todo in todos_in(text)]
    return cut_solution(read_source(path), str(path), others)


def helpers_of(assignment: Assignment) -> dict[str, str]:
    """The modules beside a course's solution that its starter imports, cut as it is, by their paths from its folder.

    One that is imported only between markers is part of the answer, and is not among them.
    """
    if not is_file_name(assignment.reference):
        return {}
    path = solution_path(assignment)
    files = plugins.files_of(path, lambda each: _without_answers(read_source(each), str(each)).encode())
    return {name: content.decode() for name, content in files.items() if name != path.name}


def has_solution(assignment: Assignment) -> bool:
    """The students' package and the autograder have only the starter."""
    return not read_source(solution_path(assignment)).startswith(ALREADY_CUT)


def read_source(path: Path) -> str:
    try:
        return read_bytes(path, "solution", MB).decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeError as error:
        raise InputError(f"{path} is not in UTF-8. Save it again with that encoding.") from error


def has_markers(source: str) -> bool:
    return any(_MARKER.match(line) for line in source.splitlines())


def todos_in(starter: str) -> list[Todo]:
    return sorted(
        Todo(int(number), title, " ".join(line.strip().lstrip("# ") for line in hint.splitlines()))
        for number, title, hint in _TODO.findall(starter)
    )


def cut_solution(source: str, where: str, others: Sequence[int] = ()) -> str:
    """The starter. `others` are the numbers of the TODOs in its helper modules."""
    text = _without_answers(source, where)
    if source.startswith(ALREADY_CUT):
        return text
    own = [todo.number for todo in todos_in(text)]
    if not others and (not own or "# BEGIN TODO" not in source):
        raise InputError(f"{where} has no '# BEGIN TODO 1: Title' marker, so its starter would be the whole solution.")
    numbers = sorted([*own, *set(others).difference(own)])
    if numbers != list(range(1, len(numbers) + 1)):
        raise InputError(f"{where}: number the TODOs from 1, each once, not {numbers}.")
    return text


def _without_answers(source: str, where: str) -> str:
    """Any doubt about a marker is an error, since a missed one would hand out the answer."""
    if source.startswith(ALREADY_CUT):
        return source[len(ALREADY_CUT) :]
    if not has_markers(source):
        return source
    statements = _statements_in_functions(_parse(source, where))
    kept: list[str] = []
    block, began, indent, title, in_hint = "", 0, "", "", False
    for number, line in enumerate(map(str.rstrip, source.split("\n")), start=1):
        text, todo, starter = line.strip(), _BEGIN_TODO.fullmatch(line), _STARTER.fullmatch(line)
        in_hint = in_hint and text.startswith("#") and not _MARKER.match(line)
        if starter:
            kept.append((starter[1] + (starter[2] or "")).rstrip())
        elif todo and not block:
            block, began, indent, title, in_hint = "TODO", number, todo[1], todo[2], True
            kept.append(f"{indent}# {title}")
        elif text == "# BEGIN SOLUTION" and not block:
            block, began = "SOLUTION", number
        elif block and text == f"# END {block}":
            if block == "TODO" and any(began < start < number for start in statements):
                kept.append(_raising(title, indent))
            block = ""
        elif _MARKER.match(line):
            expected = f"'# END {block}'" if block else "'# BEGIN TODO 1: Title' or '# BEGIN SOLUTION'"
            raise InputError(f"{where}, line {number}: found {text!r} where the next marker must be {expected}.")
        elif in_hint or not block:
            kept.append(line)
    if block:
        raise InputError(f"{where}, line {began}: this block has no '# END {block}'.")
    text = re.sub(r"\n{4,}", "\n\n\n", "\n".join(kept)).rstrip() + "\n"
    _parse(text, f"The starter made from {where}")
    return text


def _raising(title: str, indent: str) -> str:
    """A title that is too long for the line is cut short. The comment above has all of it."""
    start = f"{indent}raise NotImplementedError("
    text = textwrap.shorten(title, max(MAX_COLUMNS - len(f'{start}"")') - title.count('"'), 20), placeholder="…")
    return f"{start}{json.dumps(text, ensure_ascii=False)})"


def _parse(source: str, where: str) -> ast.AST:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{where} is not valid Python: {error}.") from error


def _statements_in_functions(tree: ast.AST) -> set[int]:
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    inner = (node for function in functions for statement in function.body for node in ast.walk(statement))
    return {node.lineno for node in inner if isinstance(node, ast.stmt)}
