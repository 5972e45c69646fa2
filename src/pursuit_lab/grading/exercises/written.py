"""A `call:` of a rubric as an exercise: one from a module, or one whose cases are written in the assignment file."""

from __future__ import annotations

import ast
import json
from copy import deepcopy
from dataclasses import replace
from functools import reduce
from importlib import import_module
from random import Random
from types import SimpleNamespace
from typing import Any, Callable, Mapping

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name, run_file
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import ALREADY_CUT, read_source, solution_path
from pursuit_lab.course.rubric import Call
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.geometry import Point, Pose
from pursuit_lab.grading.exercises import Case, Exercise, near, shown
from pursuit_lab.sandbox.wire import plain
from pursuit_lab.vehicle.base import State

_MAKERS: dict[str, Callable[[Any], Any]] = {
    "array": np.array,
    "point": lambda values: Point(*values),
    "pose": lambda values: Pose(*values),
    "seen": lambda fields: State(**{**dict.fromkeys(State._fields, 0.0), **fields}),
    "object": lambda fields: SimpleNamespace(**fields),
    "dict": dict,
}


def exercise_for(call: Call, assignment: Assignment) -> Exercise:
    if call.exercise:
        return _from_module(call.exercise, assignment)
    call, answers = _in_order(call, assignment), answers_of(call, assignment)
    cases = [
        Case(each, near(answer, "", call.within, call.tag), unreachable=bool(case.get("unreachable")))
        for case, each, answer in zip(_cases(call), _arguments(call), answers)
    ]
    return Exercise(
        call.function, tuple(call.arguments), "a finite answer", lambda course, random: cases, none=call.none
    )


def answers_of(call: Call, assignment: Assignment) -> list[Any]:
    """What each case expects: its own `expect`, or else what the solution answers. A handout carries them along."""
    arguments = _arguments(_in_order(call, assignment))
    if call.answers is not None:
        if len(call.answers) != len(arguments):
            raise InputError(f"{call.function} has {len(arguments)} cases, but {len(call.answers)} answers.")
        return list(call.answers)
    written = _cases(call)
    if all("expect" in case for case in written):
        return [case["expect"] for case in written]
    function, answers = _solution(call.function, assignment), []
    for case, each in zip(written, arguments):
        try:
            answers.append(case["expect"] if "expect" in case else plain(function(*deepcopy(each))))
            json.dumps(answers[-1], allow_nan=False)
        except Exception as error:
            raise InputError(f"The solution has no finite answer to {call.function}{shown(each)}: {error}.") from error
    return answers


def _from_module(name: str, assignment: Assignment) -> Exercise:
    module, _, key = name.rpartition("/")
    found = plugins.find(plugins.EXERCISES, plugins.load(module, assignment.folder)).EXERCISES
    if key not in found:
        raise unknown(f"exercise of {module}", key, found)
    exercise: Exercise = found[key]
    return exercise


def _in_order(call: Call, assignment: Assignment) -> Call:
    """With the arguments in the order that the starter's function takes them, however the file lists them."""
    path, name = solution_path(assignment), call.function.rpartition(".")[2]
    try:
        nodes = list(ast.walk(ast.parse(read_source(path))))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path} is not valid Python: {error}.") from error
    functions = {node.name: node for node in reversed(nodes) if isinstance(node, ast.FunctionDef)}
    if name not in functions:
        raise unknown(f"function of {path.name}", name, functions)
    taken = [each.arg for each in functions[name].args.args]
    if set(taken[: len(call.arguments)]) != set(call.arguments):
        raise InputError(f"{name} takes {', '.join(taken)}, but the arguments given are {', '.join(call.arguments)}.")
    return replace(call, arguments={each: call.arguments[each] for each in taken[: len(call.arguments)]})


def _solution(name: str, assignment: Assignment) -> Any:
    path = solution_path(assignment)
    source = read_source(path)
    if source.startswith(ALREADY_CUT):
        raise InputError(f"There is no solution here to say what {name} must answer. Give each case an 'expect'.")
    try:
        is_ours = not is_file_name(assignment.reference)
        module = import_module(f"pursuit_lab.control.{path.stem}") if is_ours else run_file(path, source.encode())
        return reduce(getattr, name.split("."), module)
    except Exception as error:
        raise InputError(f"Cannot take the function {name} from the solution {path}: {error!r}.") from error


def _cases(call: Call) -> list[dict[str, Any]]:
    return [*call.cases, *[{}] * call.seeded]


def _arguments(call: Call) -> list[tuple[Any, ...]]:
    random = Random(f"call {call.seed}")  # Python promises this sequence in every version
    try:
        return [
            tuple(_value(case.get(name, usual), random) for name, usual in call.arguments.items())
            for case in _cases(call)
        ]
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"An argument of {call.function} is not as docs/own-assignment.md says: {error}.") from error


def _value(written: Any, random: Random) -> Any:
    if isinstance(written, list):
        return [_value(each, random) for each in written]
    if not isinstance(written, Mapping):
        return written
    if len(written) != 1:
        raise ValueError(f"{written} must have one key, such as between, or be put inside dict")
    ((kind, inner),) = written.items()
    if kind == "between":
        low, high = map(float, inner)
        return round(random.uniform(low, high), 4)  # so that feedback can show it whole
    if kind == "one_of":
        return _value(inner[int(random.random() * len(inner))], random)
    if kind not in _MAKERS:
        raise unknown("kind of argument", kind, ["between", "one_of", *_MAKERS])
    if isinstance(inner, Mapping):
        return _MAKERS[kind]({key: _value(each, random) for key, each in sorted(inner.items())})
    return _MAKERS[kind](_value(inner, random))
