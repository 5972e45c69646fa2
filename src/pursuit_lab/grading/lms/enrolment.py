"""Whose work is whose: the download's teams against the roster's students."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.download import PLAIN, Download
from pursuit_lab.grading.lms.names import Directory
from pursuit_lab.grading.lms.roster import Roster, directory_of
from pursuit_lab.grading.lms.system import Student, Work, is_named_in
from pursuit_lab.sheets import heading_key


@dataclass
class Enrolment:
    students: list[Student]
    members: dict[str, list[Student]]  # by team: all who may get its grade
    authors: dict[str, list[Student]]  # those of them under whose own name it came
    warnings: list[str] = field(default_factory=list)
    extensions: dict[Student, list[str]] = field(default_factory=dict)  # that the course system has granted

    @property
    def missing(self) -> list[Student]:
        present = {student for members in self.members.values() for student in members}
        return [student for student in self.students if student not in present]


def enrol(download: Download, roster: Roster | None, teams: Roster | None = None) -> Enrolment:
    """`teams` says who is in which team, where the roster does not. Without a roster, it stands for one."""
    listed = roster or teams
    if listed is None:
        members = {team: work.members or [Student(work.name)] for team, work in download.works.items()}
        return Enrolment([student for each in members.values() for student in each], members, members)
    download.system.check_named(download.works.values())
    enrolment = Enrolment(listed.students, {}, {}, [text for each in (roster, teams) if each for text in each.warnings])
    granted = listed.system.extensions([listed.row_of(student) for student in listed.students])
    enrolment.extensions = dict(zip(listed.students, granted))
    if teams and not teams.team_heading:
        raise InputError(f"The list of teams {teams.path} has no column headed team, group or group_name.")
    if roster and teams:
        _take_teams(roster, teams, enrolment.warnings)
    in_team = defaultdict(list)
    for student in listed.students:
        in_team[student.team].append(student)
    team_names = Directory((name, [name]) for name in in_team)
    finder = _Finder(download, listed, enrolment.warnings)
    for team, work in download.works.items():
        named = team_names.find(work.name)
        authors = in_team[named[0]] if len(named) == 1 else finder.authors(team, work)
        enrolment.authors[team] = enrolment.members[team] = authors
        work.by_group = len(named) == 1
        if authors and listed.system is download.system:
            listed.system.add_facts(work, listed.row_of(authors[0]))
            work.group = authors[0].team if work.group else ""
    if not any(enrolment.authors.values()):
        remedy = "Export it from the course that the download came from. For group work, add --teams CSV"
        raise InputError(f"Nobody in {listed.path} has any of this work, such as {min(download.works)!r}. {remedy}.")
    _add_teammates(enrolment, in_team, certain=bool(teams) or listed.team_heading != "group")
    return enrolment


def _take_teams(roster: Roster, teams: Roster, warnings: list[str]) -> None:
    directory = directory_of(roster.students)
    for student in roster.students:
        student.team = ""
    for entry in teams.students:
        found = directory.find(entry.id, *entry.ids, entry.name)
        if len(found) == 1:
            found[0].team = entry.team
        else:
            warnings.append(f"{entry.label}, of {teams.path}, matches {len(found)} students of the roster.")


def _add_teammates(enrolment: Enrolment, in_team: dict[str, list[Student]], certain: bool) -> None:
    """A column headed Group may hold lab sections. It is taken for teams only if none of them handed in twice."""
    teams_of = {
        team: dict.fromkeys(each.team for each in authors if each.team) for team, authors in enrolment.authors.items()
    }
    handed_in = [name for names in teams_of.values() for name in names]
    if certain or len(set(handed_in)) == len(handed_in):
        for team, names in teams_of.items():
            mates = [student for name in names for student in in_team[name]]
            enrolment.members[team] = list(dict.fromkeys([*enrolment.authors[team], *mates]))
    elif any(student.team in handed_in for student in enrolment.missing):
        enrolment.warnings.append(
            "Members of one Group handed in separately, so each has only their own grade. "
            "If the groups are teams, give the roster as --teams too."
        )


class _Finder:
    def __init__(self, download: Download, roster: Roster, warnings: list[str]):
        self._system, self._warnings = download.system, warnings
        # One system's ids mean nothing in another's roster.
        self._own_ids = self._system is not PLAIN and (
            self._system is roster.system
            or self._system.teams_id_heading in filter(None, map(heading_key, roster.headings))
        )
        self._by_id = {student.id: student for student in roster.students if student.id}
        self._directory = directory_of(roster.students, own_ids=self._own_ids or download.system is PLAIN)

    def authors(self, team: str, work: Work) -> list[Student]:
        if self._own_ids and work.id and not work.members:
            authors = self._system.authors(work, self._by_id)
            if authors and not authors[0].team and not is_named_in(authors[0], work.name):
                self._warn(f"{team} looks like a group, and only {authors[0].label} gets its grade. Add --teams CSV.")
            if not authors:
                self._warn(f"{team} is not in the roster, so its grade is not in import.csv.")
            return authors
        authors = []
        for person in work.members or [Student(work.name)]:
            by_id = self._directory.find(*person.ids)
            found = by_id or ([] if self._own_ids and work.id else self._directory.find(person.name))
            if len(found) == 1:
                authors += found
                if person.ids and not by_id:
                    self._warn(
                        f"{person.name} was found in the roster by name alone. Check that it is the same person."
                    )
            else:
                how = "matches several students of" if found else "is not in"
                self._warn(f"{person.label} {how} the roster, so that grade is not in import.csv.")
        return authors

    def _warn(self, text: str) -> None:
        self._warnings.append(text)
