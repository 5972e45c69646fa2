"""Function checks: one function of the student's file, tried on an exercise's cases."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from pursuit_lab.course.exercises import Case, Exercise, Wrong, shown
from pursuit_lab.course.probes import Finding, crashed, is_arithmetic, mistake
from pursuit_lab.course.sandbox.host import Student
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.faults import Fault

UNREACHABLE_SHARE = 0.9  # of the check's points, for a function that fails only where no run can take it


class Examination:
    """An exercise with its cases laid out, which is done once for a whole class."""

    def __init__(self, exercise: Exercise, course: Scenario, seed: int):
        self.exercise = exercise
        # The legacy generator is the same in every NumPy.
        self.cases = list(exercise.cases(course, np.random.RandomState(seed % 2**32)))
        self.formerly = exercise.formerly and Examination(exercise.formerly, course, seed)

    def of(self, student: Student) -> Finding | None:
        """None if the file has no such function, or has one of that name for a purpose of its own."""
        exercise = self.exercise
        reply = student.evaluate(exercise.function, [case.arguments for case in self.cases])
        if isinstance(reply, Fault):
            return crashed(reply)
        if reply is not None:
            finding = self._judged(reply.answers)
            if finding.passed or 2 * len({*reply.parameters} & {*exercise.parameters}) >= len(exercise.parameters):
                return finding
        return self.formerly.of(student) if self.formerly else None

    def _judged(self, answers: Sequence[Any]) -> Finding:
        for case, answer in sorted(zip(self.cases, answers), key=lambda pair: pair[0].unreachable):
            finding = self._failure(case, answer)
            if finding and case.unreachable:
                return Finding(
                    False,
                    f"{finding.text}\nNote: this hardly matters in a run, so it costs little.",
                    share=UNREACHABLE_SHARE,
                )
            if finding:
                return finding
        return Finding(True, f"{self.exercise.function} was right in all {len(self.cases)} cases.")

    def _failure(self, case: Case, answer: Any) -> Finding | None:
        exercise = self.exercise
        arguments = ", ".join(f"{name}={shown(each)}" for name, each in zip(exercise.parameters, case.arguments))
        tried = f"{exercise.function}, with {case.about}" if case.about else f"{exercise.function}({arguments})"
        if isinstance(answer, Fault) and not is_arithmetic(answer):
            return crashed(answer, tried)
        if isinstance(answer, Fault):
            likely = "a division by something that is zero here, or a root or an arcsine outside its range"
            return mistake(tried, f"it {answer.what}", exercise.returns, likely)._replace(tag="not-finite")
        try:
            with np.errstate(all="ignore"):
                wrong = case.verdict(answer)
        except (TypeError, ValueError, IndexError, KeyError, OverflowError):
            wrong = Wrong(exercise.returns, "a branch has no return" * (answer is None))
        if wrong is None:
            return None
        finding = mistake(tried, wrong.got or shown(answer), wrong.expected, wrong.likely)
        return finding._replace(named=bool(wrong.tag), tag=wrong.tag)
