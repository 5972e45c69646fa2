"""Small rules that add to any kind of rules, as in `rules: {kind: laps, also: [{kind: speed_limit, mps: 5}]}`.

A check's `kind` names the module here, or the course's own file, that defines `CHECK`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Callable, Dict, Mapping, Optional, Sequence, Tuple

from pursuit_lab import plugins
from pursuit_lab.errors import InputError
from pursuit_lab.judge.base import Judge, Verdict
from pursuit_lab.schema import build, convert
from pursuit_lab.vehicle.base import State

MAX_CHECKS = 32
Watch = Callable[[State], Optional[str]]


@dataclass(frozen=True)
class RunCheck(ABC):
    """Its fields are its keys in the assignment file."""

    kind: str

    @abstractmethod
    def watch(self, judge: Judge) -> Watch:
        """A fresh function for one run. At each true state it says how the rule is broken, or returns None.

        `judge` has the `scene`, and the vehicle's distance along the line (`s`) and from it (`error`).
        """


class MissingCheck(plugins.StandIn, RunCheck):
    def watch(self, judge: Judge) -> Watch:
        raise plugins.not_loaded(plugins.CHECK, self.kind)


def checks_from(rules: Mapping[str, Any], where: str) -> tuple[RunCheck, ...]:
    """Those under the rules' key `also`."""
    listed = convert(Tuple[Dict[str, Any], ...], rules.get("also", ()), f"{where}: also")
    if len(listed) > MAX_CHECKS:
        raise InputError(f"{where}: also takes up to {MAX_CHECKS} checks, not {len(listed)}.")
    return tuple(
        MissingCheck(values)
        if plugins.is_missing(values.get("kind"))
        else build(plugins.find(plugins.CHECK, values.get("kind")).CHECK, values, f"{where}: also")
        for values in listed
    )


def with_checks(judge: Judge, checks: Sequence[RunCheck]) -> Judge:
    """The same judge, which now ends the run as `rule_broken` too: also on the very step that would finish it."""
    observe, watches = judge.observe, [check.watch(judge) for check in checks]

    def observe_all(state: State) -> bool:
        if observe(state) and judge.verdict and judge.verdict.outcome != "finished":
            return True
        for watch in watches:
            if how := watch(state):
                judge.verdict = Verdict("rule_broken", f"{how}, {judge.where(state)}.")
                break
        return judge.verdict is not None

    if watches:  # a run without checks pays nothing for them
        judge.observe = observe_all  # type: ignore[method-assign]
    return judge
