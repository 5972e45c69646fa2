"""What students are told when their code breaks a limit, and when we stop waiting for it to do so again."""

from __future__ import annotations

from dataclasses import asdict

from pursuit_lab.course.rubric import Limits
from pursuit_lab.sandbox.confine import MAX_THREADS

MAX_NODE_PROCESSES, MAX_NODE_THREADS = 32, 256
NODE_BLOCKED_S = 30.0  # for so long, all in a node's sandbox may be asleep while we wait for it
MAX_SLOW_BREACHES = 2  # after so many we stop waiting, or an endless loop would take minutes

# By kind: the words for a controller, and those for a node where they differ.
# All are our own, since a breach is shown to the student even when it happens in a hidden check.
BREACHES = {
    "call": (
        "used more than {call_cpu_s:g} s of CPU time in one call. Look for an endless loop: step must return one "
        "command, and is then called again with a new pose",
    ),
    "total": (
        "used more than {total_cpu_s:g} s of CPU time in one run. Do less work in each step",
        "used more CPU time than it may. Look for a loop that never sleeps, and do less work in each turn",
    ),
    "blocked": (
        "waited, doing nothing, for something that never came. It must answer each call without waiting",
        f"held everything up for {NODE_BLOCKED_S:g} s, doing nothing",
    ),
    "memory": ("asked for more than {memory_mb:g} MB of memory. Look for a huge array, or a list that keeps growing",),
    "exit": ("called sys.exit() or exit(). To say that it is done, return None from step",),
    "input": ("called input(), but nobody is at the keyboard during grading. Take the call out",),
    "system": ("tried to start or signal a process, or to use the network. Graded code may do neither",),
    "threads": (
        f"started more than {MAX_THREADS} threads, or more than its memory holds. It needs none",
        f"started more than {MAX_NODE_PROCESSES} processes or {MAX_NODE_THREADS} threads",
    ),
    "disk": ("wrote too much to files. Take the writing out, or use task.log(name, value)", "wrote too much to files"),
    "died": (
        "ended its process, by os._exit or a crash outside Python. To say that it is done, return None from step",
    ),
    "garbled": (
        "wrote to, or closed, the grader's channel. Leave alone the files that it did not open",
        "broke the sandbox's link to the simulator",
    ),
}


def describe(kind: str, limits: Limits, is_node: bool = False) -> str:
    """It completes "Your code ..."."""
    return BREACHES[kind][-1 if is_node else 0].format(**asdict(limits))


def refusal(slow: list[tuple[str, str]]) -> str:
    """Why code is not started again after these breaches, each a kind and its words; or nothing.

    Using up a whole run's CPU time takes minutes, so that is waited for only once.
    """
    if len(slow) >= MAX_SLOW_BREACHES or any(kind == "total" for kind, _ in slow):
        return f"was not started again, since in an earlier run it {slow[-1][1]}"
    return ""
