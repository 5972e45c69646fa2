"""What can go wrong in a controller: its kind, for programs, and words that its author can act on."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
import traceback
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_PACKAGE = Path(__file__).resolve().parent.parent


class FaultKind(str, Enum):
    TODO = "todo"  # it reached a TODO that is not filled in
    ARITHMETIC = "arithmetic"  # a division by zero, an overflow, or a function outside its domain
    NOT_FINITE = "not-finite"  # it returned NaN or infinity
    NO_COMMAND = "no-command"  # it returned None where a command was needed
    NOT_A_COMMAND = "not-a-command"  # it returned something else than two numbers
    EXHAUSTED = "exhausted"  # it read past the end of a list or an iterator
    CRASH = "crash"  # any other exception
    EXIT = "exit"  # it called exit()
    OTHER = "other"  # such as a node that fell silent


class Fault(NamedTuple):
    what: str  # completes "The controller ..."
    traceback: str = ""  # of the controller's own frames
    kind: FaultKind = FaultKind.OTHER
    file: str = ""  # the name of the controller's own file in which it happened, if that is known
    line: int = 0
    todo: str = ""  # for the kind TODO, as in "TODO 2: Find the arc."

    @property
    def todo_number(self) -> int:
        return _todo_number(self.todo)


class ControllerFault(Exception):
    """The controller failed. The message completes "The controller ...", as in "returned NaN"."""

    def __init__(self, what: str | Fault = "", kind: FaultKind = FaultKind.OTHER):
        self.fault = what if isinstance(what, Fault) else Fault(what, kind=kind)
        super().__init__(self.fault.what)


def checked_command(
    command: Any, rule: str = "step must return a pair of numbers, or None when it is done"
) -> tuple[float, float]:
    """Two finite floats from whatever pair of numbers a controller returned. `rule` is told if it is no such pair."""
    pair = command.tolist() if isinstance(command, np.ndarray) else command
    if isinstance(pair, (tuple, list)) and len(pair) == 2:
        values = [item.item() if isinstance(item, np.ndarray) and item.size == 1 else item for item in pair]
        if all(isinstance(value, numbers.Real) and not isinstance(value, bool) for value in values):
            first, second = float(values[0]), float(values[1])
            if math.isfinite(first) and math.isfinite(second):
                return first, second
            what = f"returned ({first:g}, {second:g}), but a command must be finite: no NaN or infinity"
            raise ControllerFault(what, FaultKind.NOT_FINITE)
    kind = FaultKind.NO_COMMAND if command is None else FaultKind.NOT_A_COMMAND
    raise ControllerFault(f"returned {reprlib.repr(command)} ({type(command).__name__}), but {rule}", kind)


def describe(error: BaseException) -> Fault:
    """An exception out of a controller, with a traceback that leaves out our frames."""
    if isinstance(error, ControllerFault):
        return error.fault
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if _PACKAGE not in Path(frame.filename).resolve().parents]
    file, line = _place(error, report.stack)
    place = f" in {file}, line {line}" if report.stack else ""
    if isinstance(error, SystemExit):
        what = f"called exit{place}; return None from step to say that it is done"
        return Fault(what, "", FaultKind.EXIT, file, line)
    message, kind = " ".join(str(report).split())[:300], _kind(error)
    what = f"raised {type(error).__name__}{f' ({message})' if message else ''}{place}"
    return Fault(what, "".join(report.format()), kind, file, line, message if kind is FaultKind.TODO else "")


def _place(error: BaseException, stack: traceback.StackSummary) -> tuple[str, int]:
    """The author's own last line: one inside NumPy would tell them nothing."""
    if isinstance(error, SyntaxError) and not stack:
        return Path(error.filename or "").name, error.lineno or 0
    folder = Path(stack[0].filename).parent if stack else None
    own = [frame for frame in stack if folder in Path(frame.filename).parents and "-packages" not in frame.filename]
    frames = own or stack
    return (Path(frames[-1].filename).name, frames[-1].lineno or 0) if frames else ("", 0)


def _kind(error: BaseException) -> FaultKind:
    if isinstance(error, NotImplementedError) and _todo_number(str(error)):
        return FaultKind.TODO
    if isinstance(error, ArithmeticError) or (isinstance(error, ValueError) and _OUT_OF_DOMAIN.match(str(error))):
        return FaultKind.ARITHMETIC
    return FaultKind.EXHAUSTED if isinstance(error, (IndexError, StopIteration)) else FaultKind.CRASH


# Python's `math` raises a plain ValueError, which only its words tell from others. Those changed in Python 3.14.
_OUT_OF_DOMAIN = re.compile(r"math domain error|cannot convert float NaN|expected a (nonneg|positive|finite|number)")


def _todo_number(text: str) -> int:
    found = re.match(r"TODO (\d{1,4}):", text)
    return int(found[1]) if found else 0
