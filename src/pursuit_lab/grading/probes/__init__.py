"""Probes put a controller in chosen situations, and name its mistake from its answers alone.

A suite is a module of functions, each made a probe by `runner.probe`. This file holds what they answer with.
"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING, Callable, Iterable, NamedTuple

from pursuit_lab.judge.record import Record
from pursuit_lab.sim.faults import Fault, FaultKind

if TYPE_CHECKING:
    from pursuit_lab.sandbox.host import Answer


class Verdict(Enum):
    PASS = "pass"  # it was seen to do the right thing
    MISTAKE = "mistake"
    BLOCKED = "blocked"  # by another mistake, which the student is told of
    UNKNOWN = "unknown"  # its answers show neither


class Finding(NamedTuple):
    passed: bool
    text: str
    named: bool = False  # it failed by this probe's own kind of mistake, rather than for another one
    fault: Fault | None = None  # what kept it from being judged, or what the mistake raised
    tag: str = ""  # the mistake's name, where that is not the probe's own
    share: float | None = None  # of the check's points, where that is not all or none. Its text is then always shown
    explains: Callable[[Record], bool] | None = None  # whether evidence ties a failed run to this mistake
    is_sole_cause: Callable[[Record], bool] | None = None  # whether that run finishes, once this alone is corrected for
    is_unknown: bool = False
    is_partial: bool = False  # a pass that has not seen the starter's function at work, as for another design
    reversed_sign: str = ""  # what has the wrong sign, such as "the steering", where that is the mistake
    picture: dict[str, str] | None = None  # of where it went wrong: a `png` in base 64, and its `caption`

    @property
    def verdict(self) -> Verdict:
        if self.passed or self.named:
            return Verdict.PASS if self.passed else Verdict.MISTAKE
        return Verdict.UNKNOWN if self.is_unknown else Verdict.BLOCKED

    @property
    def points_share(self) -> float:
        return float(self.passed) if self.share is None else self.share

    def with_evidence(self, explains: Callable[[Record], bool]) -> Finding:
        return self._replace(explains=explains) if self.named else self


PASS = Finding(True, "This mistake did not appear in any situation that was tried.")


def other_design(how: str) -> Finding:
    """A pass. `how` says what it was seen to do instead."""
    return Finding(True, f"Your design {how}, so this mistake cannot arise.", is_partial=True)


def mistake(tried: str, got: str, expected: str, likely: str) -> Finding:
    parts = {"Tried": tried, "Got": got, "Expected": expected, "Likely mistake": likely}
    return Finding(False, "\n".join(f"{label}: {text}." for label, text in parts.items() if text), True)


def blocked(why: str) -> Finding:
    """No points, and no mistake named: something else must be fixed first."""
    return Finding(False, why)


def cannot_tell(why: str, remedy: str) -> Finding:
    """No points, and no mistake named. `remedy` says what would settle it. Staff are told too."""
    return Finding(False, f"We cannot tell: {why}. To settle it, {remedy}.", is_unknown=True)


def too_coarse(what: str) -> Finding:
    return cannot_tell(f"{what} is too coarse to be measured", "take out its rounding or its dead band")


def crashed(fault: Fault, tried: str = "") -> Finding:
    lines = [f"Tried: {tried}." if tried else "", f"The controller {fault.what}.", fault.traceback]
    return Finding(False, lines[1] if fault.todo else "\n".join(lines).strip(), fault=fault)


def first_broken(faults: Iterable[tuple[str, Fault]], likely: str) -> Finding:
    """Of these situations and their faults, an arithmetic one if there is any."""
    return first(broken(*each, likely) for each in sorted(faults, key=lambda each: not is_arithmetic(each[1])))


class NoCommand(Exception):
    """The controller gave no command to judge."""

    def __init__(self, finding: Finding):
        self.finding = finding

    @staticmethod
    def caught(probe: Callable[[], Finding]) -> Finding:
        """The probe's finding, or why it has none."""
        try:
            return probe()
        except NoCommand as error:
            return error.finding


def command_of(answer: Answer, tried: str = "") -> tuple[float, float]:
    """Raises NoCommand for anything but a command."""
    if isinstance(answer, Fault):
        raise NoCommand(crashed(answer, tried))
    if answer is None:
        told = f"Tried: {tried}.\n" if tried else ""
        raise NoCommand(blocked(f"{told}The controller said that it was done, in the middle of the track."))
    return answer


def broken(tried: str, fault: Fault, likely: str) -> Finding:
    """The finding on `not-finite`. Any exception but an arithmetic one is a crash, and is called so."""
    if not (is_arithmetic(fault) or fault.kind is FaultKind.NO_COMMAND):
        return crashed(fault, tried)
    return mistake(tried, f"it {fault.what}", "two finite numbers", likely)._replace(fault=fault)


def first(findings: Iterable[Finding | None]) -> Finding:
    """The first that failed."""
    return next((finding for finding in findings if finding and not finding.passed), PASS)


def together(one: Finding, other: Finding) -> Finding:
    """Two findings of one probe, so that neither mistake hides the other."""
    if not (one.named and other.named):
        return first([one, other])
    tests = [each.explains for each in (one, other) if each.explains]
    both = one._replace(text=f"{one.text}\n{other.text}", fault=one.fault or other.fault)
    return both.with_evidence(lambda record: any(explains(record) for explains in tests))


def command_in(answer: Answer) -> tuple[float, float] | None:
    return None if isinstance(answer, Fault) else answer


def is_arithmetic(fault: Fault) -> bool:
    return fault.kind in (FaultKind.ARITHMETIC, FaultKind.NOT_FINITE)


def tag_of(fault: Fault) -> str:
    """The name of a fault by itself. A TODO that is not filled in is no mistake."""
    if fault.kind in (FaultKind.CRASH, FaultKind.EXHAUSTED, FaultKind.NOT_A_COMMAND):
        return "crash"
    return "not-finite" if is_arithmetic(fault) else ""


def beside(value: float, unit: str) -> str:
    return f"{abs(value):g} {unit} to the {'left' if value > 0 else 'right'} of"


def show(answer: Answer, names: tuple[str, str]) -> str:
    if isinstance(answer, Fault):
        return f"it {answer.what}"
    return "None" if answer is None else f"{names[0]} = {answer[0] + 0.0:.4g}, {names[1]} = {answer[1] + 0.0:.4g}"
