"""The archive that a team hands in."""

from __future__ import annotations

import re

from pursuit_lab.archives import tarred
from pursuit_lab.course.rubric import Rubric
from pursuit_lab.errors import InputError
from pursuit_lab.submissions.hand_in import is_packed
from pursuit_lab.submissions.submission import Submission


def archive_name(rubric: Rubric, assignment: str, team: str) -> str:
    """Any name will do that Windows, macOS and Linux all take for a file, and do not hide."""
    if not (team.isprintable() and re.fullmatch(r'(?![ .-])[^/\\:*?"<>|]{1,60}', team)):
        raise InputError(
            f"{team!r} cannot name a file. A team's name has 1 to 60 characters, "
            'does not begin with a dot or a dash, and has none of / \\ : * ? " < > |'
        )
    return rubric.archive.format(team=team, assignment=assignment)


def pack(submission: Submission, team: str) -> bytes:
    """A .tar.gz of one folder named after the team, less earlier archives. The same work gives the same bytes."""
    return tarred({f"{team}/{name}": content for name, content in submission.files.items() if not is_packed(name)})
