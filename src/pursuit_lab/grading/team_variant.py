"""Whose variant a hand-in is graded on. A class run and Gradescope both follow this one rule."""

from __future__ import annotations

from typing import NamedTuple, Sequence

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.variants import ID_FILE, ORIGINAL, for_student, id_in, plain_id
from pursuit_lab.errors import InputError
from pursuit_lab.submissions.submission import BadSubmission, Submission


class Authors(NamedTuple):
    """What is known of who handed a piece of work in."""

    members: Sequence[Sequence[str]] = ()  # each one's IDs, an email address or a login first
    name: str = ""  # of the hand-in, where staff chose that: it stands for an ID if none is known
    ruling: str = ""  # the ID that the policy file gives


class NoVariant(BadSubmission):
    """Nothing says whose variant it is."""


def declared_in(submission: Submission) -> str:
    return id_in(submission.files.get(ID_FILE, b""))


def variant_for(assignment: Assignment, submission: Submission, authors: Authors) -> tuple[Assignment, str]:
    """The team's variant, and a sentence if they may have worked on another.

    The ID in the hand-in counts if it is a member's. So a copied folder does not bring its author's variant along.
    """
    if authors.ruling:
        return for_student(assignment, authors.ruling), ""
    declared, name = plain_id(declared_in(submission)), plain_id(authors.name)
    known = {plain_id(each) for ids in authors.members for each in ids}
    usual = [name] if name in known else sorted(plain_id(ids[0]) for ids in authors.members if ids)
    is_usable = declared and declared != ORIGINAL and (declared in known or not known)
    student = declared if is_usable else next(iter(usual), name)
    try:
        variant = for_student(assignment, "" if student == ORIGINAL else student)
    except InputError:
        raise NoVariant(f"Nothing says whose variant this is: it has no {ID_FILE} with a student's ID.") from None
    doubt = ""
    if declared and not is_usable:
        doubt = f"Its {ID_FILE} names {declared!a:.60}, who is not one of its authors."
    elif not declared and len({for_student(assignment, each).variant for each in usual}) > 1:
        doubt = f"Its authors have different variants, and it has no {ID_FILE}."
    elif declared and not known and declared != name:
        doubt = f"No roster says that {declared!a:.60}, whom its {ID_FILE} names, is one of its authors."
    return variant, f"{doubt} It was graded on the variant of {student}." if doubt else ""
