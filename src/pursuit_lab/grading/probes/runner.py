"""The one runner of probes. It orders them by what each needs, and works each finding out once for a subject."""

from __future__ import annotations

from dataclasses import dataclass
from functools import wraps
from types import ModuleType
from typing import Callable, Sequence, TypeVar

from pursuit_lab import plugins
from pursuit_lab.errors import unknown
from pursuit_lab.grading.probes import Finding, NoCommand, Verdict, blocked
from pursuit_lab.grading.probes.subject import CannotApply, Subject

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Probe:
    """A function of a subject, which `probe` describes. Calling it gives its finding."""

    function: Callable[[Subject], Finding]
    needs: Sequence[Probe] = ()
    masked_by: Sequence[Probe] = ()
    stands_in_with: Sequence[Probe] = ()
    until: str = ""

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    def __call__(self, subject: Subject) -> Finding:
        """Raises CannotApply if the subject cannot be put in this probe's situations."""
        if self not in subject.memo:
            subject.memo[self] = _obstacle(self.needs, subject) or self._examine(subject)
        finding: Finding = subject.memo[self]
        return finding

    def passes(self, subject: Subject) -> bool:
        return self.verdict(subject) is Verdict.PASS

    def names_a_mistake(self, subject: Subject) -> bool:
        return self.verdict(subject) is Verdict.MISTAKE

    def verdict(self, subject: Subject) -> Verdict:
        try:
            return self(subject).verdict
        except CannotApply:
            return Verdict.UNKNOWN

    def in_place_of_a_function(self, subject: Subject) -> Finding:
        """Its finding, where the function that the check would call is missing."""
        finding = self(subject)
        doubts = [each for each in self.stands_in_with if finding.passed and each.names_a_mistake(subject)]
        return _obstacle(doubts, subject) or finding

    def _examine(self, subject: Subject) -> Finding:
        finding = NoCommand.caught(lambda: self.function(subject))
        if not finding.named:
            return finding
        masks = [each for each in self.masked_by if each.names_a_mistake(subject)]
        return _obstacle(masks, subject) or finding._replace(tag=finding.tag or self.name)


def probe(
    needs: Sequence[Probe] = (), masked_by: Sequence[Probe] = (), stands_in_with: Sequence[Probe] = (), until: str = ""
) -> Callable[[Callable[[Subject], Finding]], Probe]:
    """Make a function a probe. `turn_sign` is then `turn-sign` in a rubric, and that is its mistake's tag.

    needs: it is blocked until these pass.
    masked_by: their mistakes can look like its own. While one names a mistake, it may pass, but it names none.
    stands_in_with: it judges in place of a missing function only while these name no mistake.
    until: completes "This cannot be judged until ...", for the probes that it blocks.
    """
    return lambda function: Probe(function, needs, masked_by, stands_in_with, until)


def shared(make: Callable[[Subject], T]) -> Callable[[Subject], T]:
    """For a measurement that several probes use: it is made once for each subject."""

    @wraps(make)
    def once(subject: Subject) -> T:
        if make not in subject.memo:
            subject.memo[make] = make(subject)
        made: T = subject.memo[make]
        return made

    return once


def probes_in(module: ModuleType) -> dict[str, Probe]:
    return {each.name: each for each in vars(module).values() if isinstance(each, Probe)}


def find_probe(name: str) -> Probe:
    """By its name in a rubric, SUITE/PROBE. The suite is one of ours, or a course's by its label."""
    suite, _, own_name = name.rpartition("/")
    probes = probes_in(plugins.find(plugins.PROBES, suite))
    if own_name not in probes:
        raise unknown(f"probe of {plugins.display_name(suite)}", own_name, probes)
    return probes[own_name]


def _obstacle(probes: Sequence[Probe], subject: Subject) -> Finding | None:
    """Why the first of these that does not pass keeps another from being judged."""
    for each in probes:
        try:
            finding = each(subject)
        except CannotApply:
            continue
        if finding.named:
            return blocked(f"This cannot be judged until {each.until or f'the mistake [{finding.tag}] is fixed'}.")
        if not finding.passed:
            return finding
    return None
