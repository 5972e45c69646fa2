"""What each team and each student ends up with, once the policy is applied."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from textwrap import shorten
from typing import Mapping

from pursuit_lab.grading.classroom import Held, NoCode, Outcome, feedback_text
from pursuit_lab.grading.grade import reserved_in
from pursuit_lab.grading.lms.download import Download
from pursuit_lab.grading.lms.enrolment import Enrolment
from pursuit_lab.grading.lms.names import legible
from pursuit_lab.grading.lms.policy import Adjuster, Score
from pursuit_lab.grading.lms.system import Student, Work

MAX_CAUSE_CHARACTERS = 300  # two or three lines of a list; the team's feedback has the rest


@dataclass
class Standing:
    """A row of the gradebook: a team, or a student whose score staff set apart from any team's."""

    name: str
    outcome: Outcome | None  # None if nothing was handed in
    score: Score
    work: Work = field(default_factory=lambda: Work(""))
    students: list[Student] = field(default_factory=list)  # who get this grade
    submitted: str = ""
    team: str = ""  # whose work it is, if that is another row

    @classmethod
    def unadjusted(cls, name: str, outcome: Outcome) -> Standing:
        return cls(name, outcome, Score(raw_score(outcome)))

    @property
    def status(self) -> str:
        if isinstance(self.outcome, Held) or self.unmarked:
            return "held" if self.score.final is None else "settled"
        if isinstance(self.outcome, str):
            return "no code" if isinstance(self.outcome, NoCode) else "not graded"
        return "missing" if self.outcome is None else "graded"

    @property
    def unmarked(self) -> list[str]:
        """The manual checks that staff have yet to mark."""
        return list(reserved_in(self.outcome)) if isinstance(self.outcome, dict) else []

    def for_staff(self, key: str) -> list[str]:
        """The sentences of its results under `review`, or under `reading`: how its files were chosen."""
        return list(self.outcome["extra_data"].get(key) or ()) if isinstance(self.outcome, dict) else []

    @property
    def why_zero(self) -> str:
        """For a final score of 0."""
        if not isinstance(self.outcome, dict) or self.outcome["score"] > 0:
            return " ".join(self.score.reasons)
        advice, tag = self.outcome["output"].split("\n")[0], self.outcome["extra_data"].get("fix_first")
        first = min(self.outcome["tests"], key=lambda test: (tag not in test["tags"], test["status"] == "passed"))
        cause = shorten(first["output"], MAX_CAUSE_CHARACTERS, placeholder=" ...")
        sentences = [*self.for_staff("reading"), advice, "" if cause in advice else cause, *self.score.reasons]
        return " ".join(filter(None, sentences))

    @property
    def feedback(self) -> str:
        text = feedback_text(self.name, NoCode("Nothing was handed in.") if self.outcome is None else self.outcome)
        if not self.score.reasons:
            return text
        final = [] if self.score.final is None else [f"Final score: {self.score.final:g}"]
        return "\n".join([text, *self.score.reasons, *final, ""])


def raw_score(outcome: Outcome) -> float | None:
    """None until every manual check is marked."""
    return None if isinstance(outcome, str) or reserved_in(outcome) else outcome["score"]


def standings_of(
    outcomes: Mapping[str, Outcome], download: Download, enrolment: Enrolment, adjuster: Adjuster
) -> list[Standing]:
    """Each student is in one row at most. Doubts are added to the enrolment's warnings."""
    rows, choices = [], defaultdict(list)
    for team, work in download.works.items():
        at = adjuster.time_of(team)
        submitted = at.isoformat(" ", "seconds") if at else "late" * work.late
        rows.append(
            Standing(team, outcomes[team], adjuster.score(team, raw_score(outcomes[team])), work, [], submitted)
        )
        for student in enrolment.members[team]:
            choices[student].append(rows[-1])
    names = {row.name.casefold() for row in rows}
    for student in enrolment.students:
        row = _counting(student, choices[student], enrolment, adjuster) if choices[student] else None
        if student in adjuster.own_rulings:
            base, name = row or Standing("", None, Score(None)), legible(student.label)
            while name.casefold() in names:
                name += "'"
            names.add(name.casefold())
            score = base.score.after(adjuster.own_rulings[student])
            rows.append(Standing(name, base.outcome, score, base.work, [student], base.submitted, base.name))
        elif row:
            row.students.append(student)
    return rows


def _counting(student: Student, rows: list[Standing], enrolment: Enrolment, adjuster: Adjuster) -> Standing | None:
    """Of several from one student or team: the latest that holds code. If the order is unknown, the student's own."""

    def rank(row: Standing) -> tuple[bool, bool, float, int, bool]:
        at, own = adjuster.time_of(row.name), student in enrolment.authors[row.name]
        return row.score.ruled, row.status != "no code", at.timestamp() if at else 0, row.work.serial, own

    best = max(rows, key=rank)
    others = [row for row in rows if row.score.final != best.score.final and row.status != "no code"]
    names = ", ".join(row.name for row in [best, *others])
    if any(rank(row) == rank(best) for row in others):
        enrolment.warnings.append(f"{student.label} gets no grade, as any of {names} may count. Remove the others.")
        return None
    if others:
        enrolment.warnings.append(f"{student.label} has several submissions ({names}). The first of these counts.")
    return best
