"""Function checks: one function of the student's file, tried on an exercise's cases."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from pursuit_lab.grading.exercises import Case, Exercise, Wrong, shown
from pursuit_lab.grading.probes import Finding, blocked, cannot_tell, crashed, is_arithmetic, mistake
from pursuit_lab.grading.probes.fitting import gain_share
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.pictures import png_text
from pursuit_lab.sandbox.host import Evaluation, SandboxedController
from pursuit_lab.sim.faults import Fault

UNREACHABLE_SHARE = 0.9  # of the check's points, for a function that fails only where no run can take it
MOST_VALUES = 8  # of an answer, that are tried with their sign reversed
SAME_FACTOR = 0.02  # ratios within this share of each other are one factor, and some rounding


class Examination:
    """An exercise with its cases laid out, which is done once for a whole class."""

    def __init__(self, exercise: Exercise, course: Scenario, seed: int):
        self.exercise = exercise
        # The legacy generator is the same in every NumPy.
        self.cases = list(exercise.cases(course, np.random.RandomState(seed % 2**32)))
        self.formerly = exercise.formerly and Examination(exercise.formerly, course, seed)

    def of(self, student: SandboxedController) -> Finding | None:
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

    def of_another_name(self, student: SandboxedController, names: Sequence[str]) -> Finding | None:
        """For a file that lacks the function: the finding on whichever of these does its job. None if none seems to."""
        findings = {}
        for name in names:
            reply = student.evaluate(name, [case.arguments for case in self.cases])
            if isinstance(reply, Evaluation) and not all(isinstance(answer, Fault) for answer in reply.answers):
                findings[name] = self._judged(reply.answers)
        if not findings:
            return None
        name = max(findings, key=lambda name: findings[name].points_share)
        if findings[name].points_share:
            return findings[name]
        why = f"your file has no function {self.signature}. {name} may stand for it, but its answers are others"
        return cannot_tell(why, f"name that function {self.exercise.function}")

    @property
    def signature(self) -> str:
        return f"{self.exercise.function}({', '.join(self.exercise.parameters)})"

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
                return self._with_its_pattern(finding, answers)
        return Finding(True, f"{self.exercise.function} was right in all {len(self.cases)} cases.")

    def _with_its_pattern(self, finding: Finding, answers: Sequence[Any]) -> Finding:
        """One reversed sign, or one factor, may account for every wrong answer."""
        pairs = [(case, answer) for case, answer in zip(self.cases, answers) if not case.unreachable]
        if any(isinstance(answer, Fault) for _, answer in pairs):
            return finding
        first_answer, function = pairs[0][1], self.exercise.function
        for index in (None, *range(min(len(first_answer), MOST_VALUES) if isinstance(first_answer, list) else 0)):
            if not any(self._wrong(case, _negated(answer, index)) for case, answer in pairs):
                what = (
                    f"the answer of {function}" if index is None else f"value {index + 1} in the answer of {function}"
                )
                return finding._replace(reversed_sign=what)
        ratios = [wrong.ratio for wrong in (self._wrong(*pair) for pair in pairs) if wrong]
        is_one_factor = 2 * len(ratios) > len(pairs) and np.ptp(ratios) < SAME_FACTOR * min(ratios)
        if self.exercise.none and is_one_factor and (share := gain_share(ratios[0], self.exercise.none)):
            return finding._replace(share=share)
        return finding

    def _wrong(self, case: Case, answer: Any) -> Wrong | None:
        try:
            with np.errstate(all="ignore"):
                return case.verdict(answer)
        except (TypeError, ValueError, IndexError, KeyError, OverflowError):
            return Wrong(self.exercise.returns, "a branch has no return" if answer is None else "")

    def _failure(self, case: Case, answer: Any) -> Finding | None:
        exercise = self.exercise
        arguments = ", ".join(f"{name}={shown(each)}" for name, each in zip(exercise.parameters, case.arguments))
        tried = f"{exercise.function}, with {case.about}" if case.about else f"{exercise.function}({arguments})"
        if isinstance(answer, Fault) and not is_arithmetic(answer):
            return crashed(answer, tried)
        if isinstance(answer, Fault):
            likely = "a division by something that is zero here, or a root or an arcsine outside its range"
            return mistake(tried, f"it {answer.what}", exercise.returns, likely)._replace(tag="not-finite")
        wrong = self._wrong(case, answer)
        if wrong is None:
            return None
        finding = mistake(tried, wrong.got or shown(answer), wrong.expected, wrong.likely)
        if wrong.draw:
            drawing = wrong.draw()
            finding = finding._replace(picture={"png": png_text(drawing.picture), "caption": drawing.caption})
        return finding._replace(named=bool(wrong.tag), tag=wrong.tag)


class FileSubject(Subject):
    """A controller file, whose functions a probe may call too."""

    def examine(self, exercise: Exercise) -> Finding:
        examination = Examination(exercise, self.course, 0)
        missing = blocked(f"Your file has no function {examination.signature}, which the sheet asks for.")
        return examination.of(self.student) or missing


def _negated(answer: Any, index: int | None = None) -> Any:
    """With the sign of every number reversed, or of those at this index."""
    if isinstance(answer, list):
        return [_negated(each) if index in (None, place) else each for place, each in enumerate(answer)]
    return -answer if type(answer) in (int, float) and index is None else answer
