"""Gradescope. "Export Submissions" gives a folder for each submission, and one file that says whose each is:

assignment_1_export/submission_2/controller.py        assignment_1_export/submission_metadata.yml
"""

from __future__ import annotations

import re
from typing import Any

import yaml

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB
from pursuit_lab.grading.lms.system import Files, Student, System, Work
from pursuit_lab.grading.lms.times import written_time

METADATA = "submission_metadata.yml"
MAX_METADATA_BYTES = 200 * MB  # it holds the results of every attempt


class Gradescope(System):
    name = "Gradescope"

    def works(self, files: Files) -> list[Work]:
        if METADATA not in files:
            return []
        try:
            works = {key: _work(key, facts) for key, facts in _metadata(files).items()}
        except (yaml.YAMLError, AttributeError, TypeError, KeyError, RecursionError) as error:
            raise InputError(f"{METADATA} is not as Gradescope writes it. Export the submissions again.") from error
        for path in files:
            top, _, below = path.partition("/")
            if top in works:
                works[top].files[below or top] = path
        latest: dict[Any, Work] = {}
        for work in sorted(works.values(), key=lambda work: (work.at.timestamp() if work.at else 0, work.serial)):
            authors = frozenset((student.name, student.ids) for student in work.members) or work.id
            earlier = latest.get(authors)
            work.claimed = [*earlier.files.values(), *earlier.claimed] if earlier else [METADATA]
            latest[authors] = work
        return list(latest.values())


def _metadata(files: Files) -> Any:
    """All as text, so that an id keeps its zeros and Ruby's tags do no harm."""
    with files[METADATA]() as file:
        data = file.read(MAX_METADATA_BYTES + 1)
    if len(data) > MAX_METADATA_BYTES:
        raise InputError(f"{METADATA} is over the limit of {MAX_METADATA_BYTES / MB:g} MB.")
    return yaml.load(data, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def _work(key: str, facts: Any) -> Work:
    def text(values: Any, name: str) -> str:
        value = values.get(f":{name}", values.get(name, ""))
        return value.strip() if isinstance(value, str) and value not in ("~", "null") else ""

    members = [
        Student(
            text(each, "name") or text(each, "email"), tuple(filter(None, (text(each, "email"), text(each, "sid"))))
        )
        for each in facts.get(":submitters") or facts.get("submitters") or ()
    ]
    number = re.sub(r"\D", "", key)[:18]
    name = ", ".join(student.name for student in members) or key
    return Work(
        name, number or key, members=members, at=written_time(text(facts, "created_at")), serial=int(number or 0)
    )
