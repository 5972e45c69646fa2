"""What can go wrong in a controller, put in words that its author can act on."""

from __future__ import annotations

import math
import numbers
import reprlib
import traceback
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_PACKAGE = Path(__file__).resolve().parent.parent


class ControllerFault(Exception):
    """The controller failed. The message completes "The controller ...", as in "returned NaN"."""


class Fault(NamedTuple):
    what: str  # completes "The controller ..."
    traceback: str = ""  # of the controller's own frames


def checked_command(command: Any) -> tuple[float, float]:
    """Two finite floats from whatever pair of numbers a controller returned."""
    pair = command.tolist() if isinstance(command, np.ndarray) else command
    if isinstance(pair, (tuple, list)) and len(pair) == 2:
        values = [item.item() if isinstance(item, np.ndarray) and item.size == 1 else item for item in pair]
        if all(isinstance(value, numbers.Real) and not isinstance(value, bool) for value in values):
            first, second = float(values[0]), float(values[1])
            if math.isfinite(first) and math.isfinite(second):
                return first, second
            raise ControllerFault(f"returned ({first:g}, {second:g}), but a command must be finite: no NaN or infinity")
    found = f"{reprlib.repr(command)} ({type(command).__name__})"
    raise ControllerFault(f"returned {found}, but step must return a pair of numbers, or None when it is done")


def describe(error: BaseException) -> Fault:
    """An exception out of a controller, with a traceback that leaves out our frames."""
    if isinstance(error, ControllerFault):
        return Fault(str(error))
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if _PACKAGE not in Path(frame.filename).resolve().parents]
    place = f" in {Path(report.stack[-1].filename).name}, line {report.stack[-1].lineno}" if report.stack else ""
    if isinstance(error, SystemExit):
        return Fault(f"called exit{place}; return None from step to say that it is done")
    message = " ".join(str(report).split())[:300]
    return Fault(f"raised {type(error).__name__}{f' ({message})' if message else ''}{place}", "".join(report.format()))
