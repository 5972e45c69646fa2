"""Messages between the grader and the student's process: a kind, a length, and that many bytes.

We send pickles, which the guest may trust. It answers only with doubles and JSON, which we may not.
"""

from __future__ import annotations

import dataclasses
from struct import Struct
from typing import Any, Iterable, Mapping

import numpy as np

HEADER = Struct("<cI")
STATE = Struct("<8d")
PAIR = Struct("<2d")
MAX_REPLY_BYTES = 4_000_000

STEP_STATE = b"s"  # to the guest: step(State), packed
REQUEST = b"p"  # to the guest: a pickled (method, arguments)
LOAD = b"l"  # to the guest: a REQUEST that begins a run. A guest that is not fresh retires instead of answering
RETIRE = b"r"  # to the guest: make way for a fresh one
FRESH = b"n"  # to the host: a fresh guest is here
COMMAND = b"c"  # to the host: a packed pair
VALUE = b"j"  # to the host: JSON
FAULT = b"f"  # to the host: JSON of a failure
CANNOT_FORK = 71  # the exit status of a sandbox that the computer gave no new process


def frame(kind: bytes, payload: bytes) -> bytes:
    return HEADER.pack(kind, len(payload)) + payload


def plain(value: Any) -> Any:
    """A function's answer as JSON can hold it: any sequence as a list, and a complex number as [real, imaginary]."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if dataclasses.is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, Iterable):
        return [plain(each) for each in value]
    if hasattr(value, "x") and hasattr(value, "y"):  # a point or a pose of the student's own making
        return [plain(getattr(value, name)) for name in ("x", "y", "theta") if hasattr(value, name)]
    return f"a {type(value).__name__}"
