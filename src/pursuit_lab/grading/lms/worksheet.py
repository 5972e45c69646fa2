"""Whether Moodle's grading worksheet is as new as the download. The times are in one, and the work is in the other.

Neither says when it was made, so each run notes every team's files and time in worksheet.json, for the next to compare.
"""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes, write_atomically
from pursuit_lab.grading.lms.download import Download
from pursuit_lab.grading.lms.enrolment import Enrolment
from pursuit_lab.grading.lms.moodle import Moodle
from pursuit_lab.grading.lms.policy import Adjuster
from pursuit_lab.grading.lms.roster import Roster
from pursuit_lab.schema import check_format

FORMAT = 1


def check_worksheet(
    download: Download, roster: Roster | None, enrolment: Enrolment, adjuster: Adjuster, out: Path
) -> list[str]:
    """Warnings for staff. Work that is newer than the worksheet is refused if its time could cost points."""
    if not roster or not isinstance(roster.system, Moodle):
        return []
    path, sheet = out / "worksheet.json", hashlib.sha256(json.dumps(roster.rows).encode()).hexdigest()
    earlier_sheet, noted = _read(path) if path.exists() else (sheet, {})
    newer, older, warnings = [], [], []
    for team, work in download.works.items():
        if download.system is not roster.system or not enrolment.authors[team] or adjuster.is_timed_by_staff(team):
            continue
        files, time = _digest(download.paths[team]), work.at.isoformat() if work.at else ""
        earlier_files, earlier_time = noted.get(team, (files, time))
        absent = all(roster.system.says_absent(roster.row_of(student)) for student in enrolment.authors[team])
        if absent or (files != earlier_files and time and time == earlier_time):
            newer.append(team)
        elif files == earlier_files and time > earlier_time > "":
            older.append(team)
        else:
            noted[team] = (files, time)
    if newer:
        problem = (
            f"The worksheet {roster.path} is older than the work of {', '.join(newer)}, so it has the wrong times. "
            "Download the grading worksheet again, and give it as --roster. If you changed the files yourself, "
            "give the time under 'submitted:' in the policy file."
        )
        if adjuster.policy.late:
            raise InputError(problem)
        warnings.append(problem)
    if older:
        warnings.append(
            f"The worksheet has a later time for {', '.join(older)}, but the files are as before. "
            "If the download is older than the worksheet, download all submissions again."
        )
    participants = {student.id for student in roster.students}
    if download.system is roster.system and any(
        work.by_group and work.id in participants for work in download.works.values()
    ):
        warnings.append(
            "feedback.zip names each group by its number, which is also a participant's here. A Moodle that is not up "
            "to date reads it so. Check whom Moodle lists for each file before you confirm the upload."
        )
    if sheet == earlier_sheet and (out / "import.csv").exists():
        warnings.append(
            "This is the worksheet of the last run. Moodle skips each row that was graded after it was downloaded. "
            "If you have uploaded grades since, download the worksheet again, and give it as --roster."
        )
    write_atomically(path, json.dumps({"format": FORMAT, "worksheet": sheet, "teams": noted}, indent=1))
    return warnings


def _read(path: Path) -> tuple[str, dict[str, tuple[str, str]]]:
    try:
        saved = json.loads(read_bytes(path, "record of the worksheet", 10 * MB))
        check_format(saved["format"], FORMAT, str(path))
        return saved["worksheet"], {team: (files, str(time)) for team, (files, time) in saved["teams"].items()}
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"{path} is damaged. Delete it, and give a new worksheet as --roster.") from error


def _digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(each for each in folder.rglob("*") if each.is_file()):
        digest.update(ascii(path.relative_to(folder).as_posix()).encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
