"""The archive that a team hands in."""

from __future__ import annotations

import gzip
import io
import re
import tarfile

from pursuit_lab.course.rubric import Rubric
from pursuit_lab.errors import InputError
from pursuit_lab.submissions.hand_in import is_packed
from pursuit_lab.submissions.submission import Submission


def archive_name(rubric: Rubric, assignment: str, team: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]{0,59}", team):
        raise InputError(
            f"{team!r} cannot name a file. Use up to 60 letters, digits, spaces, dots and dashes for --team."
        )
    return rubric.archive.format(team=team, assignment=assignment)


def pack(submission: Submission, team: str) -> bytes:
    """A .tar.gz of one folder named after the team, less earlier archives. The same work gives the same bytes."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, content in sorted(submission.files.items()):
            if not is_packed(name):
                item = tarfile.TarInfo(f"{team}/{name}")
                item.size = len(content)
                archive.addfile(item, io.BytesIO(content))
    return gzip.compress(buffer.getvalue(), mtime=0)
