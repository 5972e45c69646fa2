"""An assignment's `grading:` section. docs/own-assignment.md describes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Dict, NamedTuple, Optional, Tuple

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.schema import between, build, convert, one_of, positive

MAX_RUNS = 1000
MAX_CASES = 500


@dataclass(frozen=True)
class Limits:
    call_cpu_s: float = positive(5.0)  # for loading the file and making the Controller, or for one step
    total_cpu_s: float = positive(120.0)
    memory_mb: float = between(500, 1e6, 2000.0)  # of address space; Python with NumPy and SciPy takes about 400
    output_mb: float = positive(20.0)


@dataclass(frozen=True)
class Variation:
    move: bool = False
    mirror: bool = False  # on odd seeds
    stretch: float = between(0, 0.5, 0.0)
    jitter_m: float = between(0, 100, 0.0)


@dataclass(frozen=True)
class Drive:
    track: Optional[str] = None
    set: Dict[str, Any] = field(default_factory=dict)
    start: Optional[Tuple[float, float, float]] = None
    laps: Optional[int] = None
    seeds: Tuple[int, ...] = (0,)
    vary: Optional[Variation] = None


@dataclass(frozen=True)
class Call:
    exercise: str = ""  # MODULE/NAME, in place of all that follows but the seed
    function: str = ""
    arguments: Dict[str, Any] = field(default_factory=dict)  # by the starter's names for them
    cases: Tuple[Dict[str, Any], ...] = ()  # each sets some of the arguments, and perhaps `expect` and `unreachable`
    seeded: int = between(0, MAX_CASES, 0)  # this many more, drawn from `arguments`
    seed: int = 0
    within: float = between(0, 1e9, 1e-3)
    tag: str = ""  # the name of the mistake, when an answer is wrong
    answers: Optional[Tuple[Any, ...]] = None  # the solution's, in a copy that has no solution
    none: float = between(0, 1e9, 0.0)  # answers that are all off by one factor lose points in a line, to none at this


@dataclass(frozen=True)
class Bound:
    at_least: float = -inf
    at_most: float = inf
    none: Optional[float] = None  # past the bound, the points fall in a straight line to none at this value
    of: str = ""  # "reference": the three are multiples of the reference's figure in the same run

    def times(self, factor: float) -> Bound:
        none = None if self.none is None else self.none * factor
        return Bound(self.at_least * factor, self.at_most * factor, none)

    def share(self, value: float) -> float:
        limit = min(max(value, self.at_least), self.at_most)
        if value == limit or self.none is None:
            return float(value == limit)
        share = (value - self.none) / (limit - self.none)
        return share if 0 < share < 1 else 0.0


@dataclass(frozen=True)
class Scale:
    figure: str
    full: float
    none: float
    of: str = ""  # as for a Bound

    def times(self, factor: float) -> Scale:
        return replace(self, full=self.full * factor, none=self.none * factor, of="")

    def share(self, value: float) -> float:
        return min(max((value - self.none) / (self.full - self.none), 0.0), 1.0)


class Limit(NamedTuple):
    figure: str
    of: str


@dataclass(frozen=True)
class Check:
    name: str
    points: float = between(0, 1e6)
    probe: Optional[str] = None  # SUITE/TAG
    drive: Optional[Drive] = None
    require: Dict[str, Bound] = field(default_factory=dict)
    scale: Optional[Scale] = None
    hidden: bool = False
    hint: str = ""
    call: Optional[Call] = None  # alone, or with a probe that judges the same work by behaviour
    partial: float = between(0, 1, 0.0)  # a run that fails earns up to this share, by how far it came
    todo: int = between(0, 9999, 0)  # where to look first, in a file that is built on the starter
    manual: bool = False  # staff give its points
    factors: Dict[str, Dict[str, float]] = field(default_factory=dict)  # see baseline.py

    @property
    def limits(self) -> dict[str, Limit]:
        """Each bound by its figure's name, and the scale as "scale"."""
        limits = {figure: Limit(figure, bound.of) for figure, bound in self.require.items()}
        return {**limits, **({"scale": Limit(self.scale.figure, self.scale.of)} if self.scale else {})}


@dataclass(frozen=True)
class Handout:
    theory: str = ""
    figure: str = ""


@dataclass(frozen=True)
class Rubric:
    checks: Tuple[Check, ...]
    handout: Handout = Handout()
    limits: Limits = Limits()
    provides: Tuple[str, ...] = ()
    packages: Tuple[str, ...] = ()
    archive: str = "{team}.tar.gz"
    withheld_points: float = between(0, 1e9, 0.0)  # of the hidden checks that the students' copy lacks
    form: str = one_of("any", "file", "node")  # what a submission must be

    @property
    def points(self) -> float:
        return sum(check.points for check in self.checks)

    @property
    def manual_checks(self) -> dict[str, float]:
        """Their points, by their names."""
        return {check.name: check.points for check in self.checks if check.manual}


def rubric_of(assignment: Assignment) -> Rubric:
    if not assignment.grading:
        raise InputError(f"{assignment.source} has no 'grading:' section. See docs/own-assignment.md.")
    where, values = f"{assignment.source}: grading", dict(assignment.grading)
    listed = convert(Tuple[Any, ...], values.get("checks", ()), f"{where}: checks")
    checks = []
    for index, each in enumerate(listed):
        try:
            checks.append(_check(each, f"check {index + 1}"))
        except InputError as error:
            raise InputError(f"{assignment.place('grading', 'checks', index)}: grading: {error}") from error
    rubric = build(Rubric, {**values, "checks": listed}, where)
    names = [check.name for check in checks]
    if not checks or len(set(names)) < len(names):
        raise InputError(f"{where}: give at least one check, and each a name of its own.")
    if not re.fullmatch(r"[^/\\{}]*\{team\}[^/\\{}]*\.tar\.gz", rubric.archive.replace("{assignment}", "")):
        raise InputError(f"{where}: archive must be a file name with {{team}} that ends in .tar.gz.")
    for package in rubric.packages:
        if not re.fullmatch(r"\w[\w.\[\],<>=!~*-]*", package):
            raise InputError(f"{where}: packages: {package!r} is not a pip requirement, such as daqp or cma>=3.")
    return rubric


def at_check(assignment: Assignment, index: int, problem: object) -> InputError:
    """The error for a fault in the check at this position, with its line."""
    return InputError(f"{assignment.place('grading', 'checks', index)}: grading: check {index + 1}: {problem}")


def _check(values: Any, where: str) -> Check:
    check = build(Check, values, where)
    if check.manual:
        if check != Check(check.name, check.points, hint=check.hint, manual=True):
            raise InputError(f"{where}: only name, points and hint go with manual.")
        return check
    if any(limit.of not in ("", "reference") for limit in check.limits.values()):
        raise InputError(f"{where}: 'of' can only be 'of: reference'.")
    if (check.probe is None and check.call is None) == (check.drive is None):
        raise InputError(
            f"{where} needs either 'drive: {{}}', or 'probe: SUITE/TAG', a 'call:' or both, or 'manual: true'."
        )
    if check.drive is None and (check.require or check.scale or check.partial):
        raise InputError(f"{where}: require, scale and partial go with a drive, not with a probe or a call.")
    if check.call:
        _check_call(check.call, f"{where}: call")
    if check.drive and not 0 < len(check.drive.seeds) <= MAX_RUNS:
        raise InputError(f"{where}: give from 1 to {MAX_RUNS} seeds.")
    if check.scale and check.scale.full == check.scale.none:
        raise InputError(f"{where}: the scale's full and none must differ.")
    for figure, bound in check.require.items():
        if bound == Bound(none=bound.none, of=bound.of) or bound.at_least > bound.at_most:
            raise InputError(f"{where}: require: {figure} needs at_least or at_most, and a value that can meet them.")
        if bound.none is not None and bound.at_least <= bound.none <= bound.at_most:
            raise InputError(f"{where}: require: {figure}: none must lie past the bound.")
    return check


def _check_call(call: Call, where: str) -> None:
    if call.exercise:
        if call != Call(call.exercise, seed=call.seed):
            raise InputError(f"{where}: an exercise brings its own function and cases. Only seed goes with it.")
        return
    if not call.function or not 0 < len(call.cases) + call.seeded <= MAX_CASES:
        raise InputError(f"{where}: give an exercise, or a function with from 1 to {MAX_CASES} cases, seeded or not.")
    for name in (name for case in call.cases for name in case):
        if name not in (*call.arguments, "expect", "unreachable"):
            raise InputError(f"{where}: {unknown('argument', name, [*call.arguments, 'expect', 'unreachable'])}")
