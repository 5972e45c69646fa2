"""Does a probe pass the solution, and nothing that does no work?"""

from __future__ import annotations

from dataclasses import replace
from typing import Sequence

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.files import PathLike
from pursuit_lab.grading.grader import Grader
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.submission import Submission
from pursuit_lab.testing._common import expect

_IDLE = "class Controller:\n    def __init__(self, task): ...\n    def step(self, seen): {}"
_NO_WORK = {"crashes": "raise KeyError", "is done at once": "return None", "stands still": "return 0.0, 0.0"}


def check_probe(probe: str | Sequence[str], assignment: PathLike) -> None:
    """`probe` is its name in that assignment's rubric, such as `probes.py/drives-off`, or a list of names."""
    loaded = load_assignment(str(assignment))
    checks = [{"name": name, "points": 1, "probe": name} for name in ([probe] if isinstance(probe, str) else probe)]
    grader = Grader(replace(loaded, grading={**loaded.grading, "checks": checks}))
    with open_jail(grader.assignment) as jail:
        for test in grader.grade(grader.read(solution_path(loaded), neighbours=True), jail).results["tests"]:
            expect(test["status"] == "passed", f"{test['name']} does not pass the solution:\n{test['output']}")
        for what, statement in _NO_WORK.items():
            idle = Submission("controller.py", {"controller.py": _IDLE.format(statement).encode()})
            for test in grader.grade(idle, jail).results["tests"]:
                expect(not test["score"], f"{test['name']} gives points to a controller that {what}.")
