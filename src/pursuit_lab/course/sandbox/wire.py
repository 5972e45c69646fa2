"""Messages between the grader and the student's process: a kind, a length, and that many bytes.

We send pickles, which the guest may trust. It answers only with doubles and JSON, which we may not.
"""

from __future__ import annotations

from struct import Struct

HEADER = Struct("<cI")
STATE = Struct("<8d")
PAIR = Struct("<2d")
MAX_REPLY_BYTES = 4_000_000

STEP_STATE = b"s"  # to the guest: step(State), packed
REQUEST = b"p"  # to the guest: a pickled (method, arguments)
COMMAND = b"c"  # to the host: a packed pair
VALUE = b"j"  # to the host: JSON
FAULT = b"f"  # to the host: JSON of a failure


def frame(kind: bytes, payload: bytes) -> bytes:
    return HEADER.pack(kind, len(payload)) + payload
