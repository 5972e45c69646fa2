"""The policy file: a deadline, a late penalty, extensions, and scores that staff set. docs/classes.md describes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from math import ceil
from pathlib import Path
from typing import Any, Dict, Optional

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.download import Download
from pursuit_lab.grading.lms.enrolment import Enrolment
from pursuit_lab.grading.lms.names import Directory
from pursuit_lab.grading.lms.roster import directory_of
from pursuit_lab.grading.lms.system import Student
from pursuit_lab.grading.lms.times import later_by, read_time, written_time
from pursuit_lab.grading.lms.zones import zone_named
from pursuit_lab.schema import between, build, check_format, read_yaml
from pursuit_lab.sheets import plain_form

FORMAT = 1
DAY_S = 86_400


@dataclass(frozen=True)
class Late:
    percent_per_day: float = between(0, 100)  # of full marks, for each day that has begun
    max_percent: float = between(0, 100, 100.0)
    grace_minutes: float = between(0, 1e6, 0.0)


@dataclass(frozen=True)
class Ruling:
    reason: str
    score: Optional[float] = between(0, 1e6, None)  # the final one
    add: Optional[float] = between(-1e6, 1e6, None)


@dataclass(frozen=True)
class ManualMark:
    points: float = between(0, 1e6)
    comment: str = ""


@dataclass(frozen=True)
class Policy:
    format: int = FORMAT
    deadline: Optional[str] = None
    timezone: Optional[str] = None
    late: Optional[Late] = None
    extensions: Dict[str, str] = field(default_factory=dict)  # a time, or "2 days"
    submitted: Dict[str, str] = field(default_factory=dict)  # where the download has no time, or a wrong one
    scores: Dict[str, Ruling] = field(default_factory=dict)
    files: Dict[str, str] = field(default_factory=dict)  # which of a team's files to grade, by its path in the hand-in
    marks: Dict[str, Dict[str, ManualMark]] = field(default_factory=dict)  # by the team, and then by the manual check
    variants: Dict[str, str] = field(default_factory=dict)  # the ID whose variant a team is graded on


@dataclass(frozen=True)
class Score:
    """From what the checks gave to what counts. None is no score at all, which is not 0."""

    raw: float | None
    late: float = 0.0  # points; never above 0
    staff: float = 0.0
    reasons: tuple[str, ...] = ()
    ruled: bool = False

    @property
    def final(self) -> float | None:
        return round((self.raw or 0) + self.late + self.staff, 2) if self.ruled or self.raw is not None else None

    def after(self, ruling: Ruling | None) -> Score:
        if ruling is None or (ruling.score is None and self.final is None):  # nothing to add to
            return self
        before = self.final or 0.0
        final = max(before + (ruling.add or 0), 0) if ruling.score is None else ruling.score
        what = (
            f"Staff changed the score by {ruling.add:+g}"
            if ruling.score is None
            else f"Staff set the score to {final:g}"
        )
        reasons = (*self.reasons, f"{what}: {ruling.reason}")
        return replace(self, staff=round(self.staff + final - before, 2), reasons=reasons, ruled=True)


def read_policy(path: Path) -> Policy:
    values = read_yaml(path, "policy file", as_text=True, repeatable=("files", "scores", "marks", "variants"))
    values = {key: value for key, value in values.items() if value not in ("", "~", "null")}  # a heading left empty
    version = values.setdefault("format", str(FORMAT))
    check_format(int(version) if re.fullmatch(r"[0-9]{1,9}", str(version)) else None, FORMAT, str(path))
    for given in values["marks"].values() if isinstance(values.get("marks"), dict) else ():
        if isinstance(given, dict):  # points alone are short for {points: POINTS}
            given.update({check: {"points": mark} for check, mark in given.items() if not isinstance(mark, dict)})
    policy = build(Policy, values, str(path))
    if (policy.late or policy.extensions) and not policy.deadline:
        raise InputError(f"{path}: late and extensions need a deadline, as in 'deadline: 2030-05-31 23:59'.")
    for name, ruling in policy.scores.items():
        if (ruling.score is None) == (ruling.add is None) or not ruling.reason.strip():
            raise InputError(f"{path}: scores: {name} needs a reason, and either score or add.")
    return policy


class Adjuster:
    """A policy, applied to one class. Making it checks every name and time, before anyone is graded."""

    def __init__(self, policy: Policy, where: str, download: Download, enrolment: Enrolment, points: float):
        self.policy = policy
        self.warnings: list[str] = []
        self._where, self._works, self._points = where, download.works, points
        self._members = enrolment.members
        self._teams = Directory((team, [team, work.name]) for team, work in self._works.items())
        self._ids = Directory((team, [work.id]) for team, work in self._works.items())
        self._students = directory_of(enrolment.students)
        self._home: tzinfo | None = None  # the zone that `timezone` names
        self._zone = self._time_zone()
        self._deadline = self._time(policy.deadline, "deadline") if policy.deadline else None
        self._submitted = {
            team: self._time(text, f"submitted: {name}")
            for name, text in policy.submitted.items()
            for team in self._teams_of(name, "submitted")
        }
        extended = [
            (due, team)
            for name, text in policy.extensions.items()
            for due in [self._extension(name, text)]
            for team in self._teams_of(name, "extensions")
        ]
        self._extended = {team: due for due, team in sorted(extended + self._granted(enrolment))}  # the latest counts
        self.files = {team: path for name, path in policy.files.items() for team in self._teams_of(name, "files")}
        self.variants = {
            team: student for name, student in policy.variants.items() for team in self._teams_of(name, "variants")
        }
        self.marks: dict[str, dict[str, ManualMark]] = {}
        for name, given in policy.marks.items():
            for team in self._teams_of(name, "marks"):
                if given.keys() & self.marks.setdefault(team, {}).keys():
                    raise InputError(f"{where}: marks: {name!r} is there twice, under another name. Keep one.")
                self.marks[team].update(given)
        self.team_rulings: dict[str, Ruling] = {}
        self.own_rulings: dict[Student, Ruling] = {}  # of one member of a team, or of someone who handed nothing in
        for name, ruling in policy.scores.items():
            self._add_ruling(name, ruling)
        self._warn_of_unknown_times(download)
        self.warnings = list(dict.fromkeys(self.warnings))

    def is_timed_by_staff(self, team: str) -> bool:
        return team in self._submitted

    def time_of(self, team: str) -> datetime | None:
        at = self._submitted.get(team) or self._works[team].at
        return at and self._placed(at)

    def score(self, team: str, raw: float | None) -> Score:
        return (Score(raw) if raw is None else self._with_penalty(team, raw)).after(self.team_rulings.get(team))

    def _with_penalty(self, team: str, raw: float) -> Score:
        late, at, due = self.policy.late, self.time_of(team), self._extended.get(team, self._deadline)
        if due is None:
            return Score(raw)
        reasons = [f"Extension until {due:%Y-%m-%d %H:%M}."] if team in self._extended else []
        if at is None:
            days = int(self._works[team].late and team not in self._extended)
        else:
            behind_s = int(at.timestamp()) - due.timestamp() - 59 * (not due.second)  # 23:59 lasts until 23:59:59
            days = ceil(behind_s / DAY_S) if behind_s > 60 * (late.grace_minutes if late else 0) else 0
        percent = min(days * late.percent_per_day, late.max_percent) if late else 0
        penalty = round(min(percent / 100 * self._points, raw), 2)
        if days:
            reasons.append(f"{days} day{'s' * (days > 1)} late: {penalty:g} points off.")
        return Score(raw, 0.0 - penalty, reasons=tuple(reasons))

    def _warn_of_unknown_times(self, download: Download) -> None:
        untimed = [team for team in self._works if self._deadline and not self.time_of(team)]
        marked = [team for team in untimed if self._works[team].late]
        if marked:
            self.warnings.append(
                f"Marked late, with no time: {', '.join(marked)}. Each counts as 1 day late, or as in time if it "
                f"has an extension. {download.system.time_help}."
            )
        if len(untimed) > len(marked) and not download.system.marks_late:
            count = len(untimed) - len(marked)
            self.warnings.append(f"No time is known for {count}, which count as in time. {download.system.time_help}.")
        if self._zone and not self._home and any(work.at and not work.at.tzinfo for work in self._works.values()):
            self.warnings.append(
                f"{download.system.name}'s times name no zone, and are taken to be in the deadline's. "
                "If it shows you another, add that as 'timezone:' to the policy file."
            )

    def _add_ruling(self, name: str, ruling: Ruling) -> None:
        teams, student = self._find(name, "scores")
        if not teams and not student:
            raise InputError(f"{self._where}: scores: nobody in the class is called {name!r}. See gradebook.csv.")
        if len(teams) > 1 and not student:
            raise InputError(f"{self._where}: scores: {name!r} may be {' or '.join(teams)}. Name one of them.")
        alone = student and (len(teams) != 1 or len(self._members[teams[0]]) > 1)
        rulings: dict[Any, Ruling] = self.own_rulings if alone else self.team_rulings
        key = student if alone else teams[0]
        if key in rulings:
            raise InputError(f"{self._where}: scores: {name!r} is there twice, under another name. Keep one.")
        rulings[key] = ruling

    def _teams_of(self, name: str, section: str) -> list[str]:
        teams, student = self._find(name, section)
        if len(teams) > 1 and not student:
            raise InputError(f"{self._where}: {section}: {name!r} may be {' or '.join(teams)}. Name one of them.")
        if not teams and not student:
            self.warnings.append(f"The policy names {name!r} under {section}, and nobody in the class is called so.")
        return teams

    def _find(self, name: str, section: str) -> tuple[list[str], Student | None]:
        """The teams of that name; or the student of that name or id, with their teams."""
        if name in self._works:
            return [name], None
        students = self._students.find(name)
        if len(students) > 1:
            raise InputError(f"{self._where}: {section}: {len(students)} students are called {name!r}. Use an id.")
        if students:
            return [team for team, members in self._members.items() if students[0] in members], students[0]
        return self._teams.find(name) or self._ids.find(name), None

    def _granted(self, enrolment: Enrolment) -> list[tuple[datetime, str]]:
        """The course system's own extensions, each with its team. None of them brings the deadline forward."""
        found = []
        for team, members in self._members.items():
            for text in (text for student in members for text in enrolment.extensions.get(student, ())):
                due = written_time(text)
                if self._deadline and due is None:
                    self.warnings.append(
                        f"{team} has an extension in the roster, but {text!r} cannot be read as a time. "
                        "Give it under 'extensions:' in the policy file."
                    )
                elif self._deadline and due and self._placed(due) > self._deadline:
                    found.append((self._placed(due), team))
        return found

    def _extension(self, name: str, text: str) -> datetime:
        due = self._deadline and later_by(self._deadline, text)
        return due or self._time(text, f"extensions: {name}", " A length such as 2 days or 48 hours will do too.")

    def _time(self, text: str, key: str, hint: str = "") -> datetime:
        return self._placed(self._read(text, key, hint))

    def _read(self, text: str, key: str, hint: str = "") -> datetime:
        try:
            return read_time(text, self._home, self.warnings)
        except InputError as error:
            raise InputError(f"{self._where}: {key}: {error}{hint}") from error

    def _placed(self, time: datetime) -> datetime:
        """In the policy's zone. A time that names no zone is taken to be in it."""
        return time.astimezone(self._zone) if time.tzinfo or not self._zone else time.replace(tzinfo=self._zone)

    def _time_zone(self) -> tzinfo | None:
        """The one that is named, or else the deadline's, or else this computer's."""
        deadline = self.policy.deadline
        if not self.policy.timezone:
            return self._read(deadline, "deadline").tzinfo if deadline else None
        day = (written_time(deadline or "") or datetime.now()).replace(tzinfo=None)
        try:
            self._home = zone_named(plain_form(self.policy.timezone).strip(), day, None, self.warnings)
        except InputError as error:
            raise InputError(f"{self._where}: timezone: {error}") from error
        return self._home
