"""What the sandboxes offered before they shared a supervisor."""

from typing import NamedTuple


class GuestUsage(NamedTuple):
    cpu_s: float
    asleep: bool
    threads: int
