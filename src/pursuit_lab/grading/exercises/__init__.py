"""Exercises call one function of a student's file on chosen and seeded cases, and judge each answer.

A module here has `EXERCISES`, a mapping from names to an `Exercise`. Students get these files, so none may work an
answer out. A case is built backwards from its answer, or is judged by a property that every sound answer has.
"""

from __future__ import annotations

import dataclasses
from math import isfinite, nan
from typing import Any, Callable, Iterable, NamedTuple, Optional

import numpy as np

from pursuit_lab.judge.scenario import Scenario

MOST_SHOWN = 6  # items of a list, in feedback


class Drawing(NamedTuple):
    picture: np.ndarray  # rows × columns × RGB, of uint8
    caption: str


class Wrong(NamedTuple):
    expected: str
    likely: str = ""
    tag: str = ""  # the kind of mistake, where the answer tells it
    got: str = ""  # in place of the answer itself, such as "a spread of 0.3 m"
    ratio: float = nan  # the answer over the right one, where both are single numbers
    draw: Callable[[], Drawing] | None = None  # shows where it is wrong


# An answer arrives as plain data: a tuple or an array as lists, and a complex number as [real, imaginary].
Verdict = Callable[[Any], Optional[Wrong]]


class Case(NamedTuple):
    arguments: tuple[Any, ...]
    verdict: Verdict  # it may raise on an answer of the wrong shape or type
    about: str = ""  # the case in words, in place of its arguments
    unreachable: bool = False  # no run can meet it, so a failure costs little


class Exercise(NamedTuple):
    function: str
    parameters: tuple[str, ...]  # as the starter names them
    returns: str  # such as "a pair (v, w)"
    cases: Callable[[Scenario, np.random.RandomState], Iterable[Case]]  # the simplest first: one failure is told
    formerly: Any = None  # the Exercise for the same TODO in an earlier release's starter
    none: float = 0.0  # as the key of a `call`


def numbers(answer: Any, *shape: int) -> np.ndarray:
    """The answer as an array of this shape, in which -1 is any length. Raises ValueError if it is none."""
    values = np.array(answer, dtype=object)
    if not all(type(each) in (int, float) for each in values.flat):
        raise ValueError("not numbers")
    if not shape and values.size == 1:
        values = values.reshape(())
    if values.ndim != len(shape) or any(wanted not in (-1, found) for wanted, found in zip(shape, values.shape)):
        raise ValueError("another shape")
    return values.astype(float)


def is_near(answer: Any, expected: Any, within: float) -> bool:
    """Numbers may differ by `within`, or by that share if they are above 1. All else must be equal."""
    if isinstance(expected, list):
        alike = isinstance(answer, list) and len(answer) == len(expected)
        return alike and all(is_near(one, other, within) for one, other in zip(answer, expected))
    if isinstance(expected, dict):
        alike = isinstance(answer, dict) and answer.keys() == expected.keys()
        return alike and all(is_near(answer[key], expected[key], within) for key in expected)
    if type(expected) in (int, float) and isfinite(expected):
        answer = answer[0] if isinstance(answer, list) and len(answer) == 1 else answer
        return type(answer) in (int, float) and abs(answer - expected) <= within * max(1.0, abs(expected))
    return bool(answer == expected)


def near(expected: Any, likely: str = "", within: float = 1e-3, tag: str = "") -> Verdict:
    """For a case with one right answer, which is given as plain data."""

    def verdict(answer: Any) -> Wrong | None:
        if is_near(answer, expected, within):
            return None
        are_numbers = {type(answer), type(expected)} <= {int, float} and expected
        return Wrong(shown(expected), likely, tag, ratio=answer / expected if are_numbers else nan)

    return verdict


def shown(value: Any) -> str:
    """Short, and as Python would write it."""
    if isinstance(value, (np.ndarray, np.generic)):
        return shown(value.tolist())
    if isinstance(value, (float, complex)):
        return f"{value + 0:.5g}"
    if hasattr(value, "_fields"):
        return f"({', '.join(f'{name}={shown(each)}' for name, each in zip(value._fields, value))})"
    if isinstance(value, (list, tuple)):
        rest = [f"and {len(value) - MOST_SHOWN} more"] * (len(value) > MOST_SHOWN)
        items = ", ".join([*map(shown, value[:MOST_SHOWN]), *rest])
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if dataclasses.is_dataclass(value):
        return f"the {type(value).__name__.lower()}"
    return repr(value)[:200]
