"""Blackboard Learn. "Assignment File Download" gives one flat zip, with the last attempt or with all of them:

    Lab 1_jdoe_attempt_2030-05-31-23-10-05_controller.py        Lab 1_jdoe_attempt_2030-05-31-23-10-05.txt

The second is a receipt, with the student's name and the files' own names. A group's name replaces the username.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from typing import Sequence
from urllib.parse import unquote

from pursuit_lab.grading.lms.names import exact_key
from pursuit_lab.grading.lms.system import Column, Files, Student, System, Work, number_in, only
from pursuit_lab.sheets import heading_key

# The word "attempt" is in the course's language.
_NAME = re.compile(r"(?P<stem>[^/]+?_[^/]+?)_[^\W\d_]+_(?P<at>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<rest>.+))")
_GRADES = re.compile(r"(.*?) *(?:\[[^\]\d]*([\d.,]+)[^\]]*\])? *\|\d+")  # Lab 1 [Total Pts: 100 Score] |12345
_FEEDBACK = ("grading notes", "notes format", "feedback to learner", "feedback format")
MAX_RECEIPT_BYTES = 100_000


class Blackboard(System):
    name = "Blackboard"
    id_heading = "username"
    upload_help = "In Blackboard: Grade Center, Work Offline, Upload."

    def works(self, files: Files) -> list[Work]:
        by_stem = defaultdict(list)
        for match in filter(None, map(_NAME.fullmatch, files)):
            by_stem[match["stem"]].append(match)
        shared = os.path.commonprefix(list(by_stem))  # noqa: RUF071 (these are no paths)
        return [_latest(matches, files, shared[: shared.rfind("_") + 1]) for matches in by_stem.values()]

    def wrote(self, headings: Sequence[str]) -> bool:
        return "username" in headings and ("last access" in headings or any(map(_GRADES.fullmatch, headings)))

    def grade_columns(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, Column]:
        found = {index: _GRADES.fullmatch(heading) for index, heading in enumerate(headings) if "up to" not in heading}
        return {index: Column(match[1], number_in(match[2] or "")) for index, match in found.items() if match}

    def import_rows(self, table: list[list[str]], column: int, points: float | None) -> list[list[str]]:
        others = [bool(_GRADES.fullmatch(heading)) or heading_key(heading) in _FEEDBACK for heading in table[0]]
        return only(table, (index for index, other in enumerate(others) if index == column or not other))


def _latest(matches: list[re.Match[str]], files: Files, title: str) -> Work:
    """`title` is what all the names begin with. A receipt knows better, since a username may hold underscores."""
    times, stem = sorted({match["at"] for match in matches}), matches[0]["stem"]
    latest, receipt = [match for match in matches if match["at"] == times[-1]], ""
    for match in (match for match in latest if not match["rest"]):
        with files[match[0]]() as file:
            receipt = file.read(MAX_RECEIPT_BYTES).decode("utf-8-sig", "replace").replace("\r", "")
    who = re.match(r"[^:\n]+: *(.*?)(?: \(([^()\n]+)\))? *$", receipt, re.M)
    signed = (who[2] or who[1]) if who else ""
    named = re.match(r".*\n[^:\n]+: *(.+)", receipt)
    title = f"{named[1]}_" if named and stem.startswith(f"{named[1]}_") else title
    user = signed if stem.endswith(f"_{signed}") else stem[len(title) :]
    work = Work(user, exact_key(user), claimed=[match[0] for match in matches])
    longer = [stem[index + 1 :] for index, letter in enumerate(stem[: -len(user) - 1]) if letter == "_"]
    work.members = [Student(who[1] if who else user, (who[2],) if who and who[2] else (*longer, user))]
    with suppress(ValueError):
        work.at = datetime.strptime(times[-1], "%Y-%m-%d-%H-%M-%S")
    own_names = {stored: own for own, stored in re.findall(r"^\s+[^:\n]+: (.+)\n\s+[^:\n]+: (.+)$", receipt, re.M)}
    work.files = {own_names.get(match[0]) or unquote(match["rest"]): match[0] for match in latest if match["rest"]}
    if not work.files:
        work.files = {"receipt.txt": latest[0][0]}  # it holds any text that was typed in
    if len(times) > 1:
        work.notes.append(f"The last of {len(times)} attempts is taken.")
    return work
