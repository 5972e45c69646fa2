"""An assignment's `variants:`: a few seeded variations of its track or its vehicle, and which student gets which."""

from __future__ import annotations

import hashlib
import random
import re
import unicodedata
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Dict, Iterable

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.rubric import Variation
from pursuit_lab.course.variation import varied
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.schema import between, build
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import Vehicle
from pursuit_lab.vehicle.load import vehicle_from

MAX_VARIANTS = 32  # each is checked before release, and prepared before a class is graded
MAX_SHARE = 0.5  # as for `stretch`
ID_FILE = "STUDENT.txt"  # in a student's folder and hand-in: the ID that they worked with
ORIGINAL = "none"  # in place of an ID: the assignment as it is written


@dataclass(frozen=True)
class Changes(Variation):
    vehicle: Dict[str, float] = field(default_factory=dict)  # each of these numbers changes by up to this share


@dataclass(frozen=True)
class Variants:
    vary: Changes
    count: int = between(2, MAX_VARIANTS, 8)
    salt: Any = ""  # another one gives other variants, and deals them out anew


def variants_of(assignment: Assignment) -> Variants:
    where = f"{assignment.source}: variants"
    variants = build(Variants, assignment.variants, where)
    if variants.vary == Changes():
        raise InputError(f"{where}: vary changes nothing. Give it a key, as in vary: {{stretch: 0.2}}.")
    for name, share in variants.vary.vehicle.items():
        if not 0 < share <= MAX_SHARE:
            raise InputError(f"{where}: vary: vehicle: {name} must be a share above 0, up to {MAX_SHARE}.")
    return variants


def every_variant(assignment: Assignment) -> list[Assignment]:
    """The original comes first, so each stands at its own number."""
    count = variants_of(assignment).count if assignment.variants else 0
    return [replace(assignment, variant=number, student="") for number in range(count + 1)]


def plain_id(student: str) -> str:
    """J.Doe@example.edu is j.doe, since some course systems list the address and others the login. 007 is 7."""
    text = " ".join(unicodedata.normalize("NFKC", student).casefold().split()).partition("@")[0]
    return re.sub(r"^0+(?=\d+$)", "", text)


def for_student(assignment: Assignment, student: str) -> Assignment:
    """An assignment without variants is the same for everyone."""
    if not assignment.variants:
        return assignment
    variants, name = variants_of(assignment), plain_id(student)
    if not re.fullmatch(r"\w[\w .,'+-]{0,199}", name):
        raise InputError(f"{student!r:.60} is not a student's ID. Give your email address or your login.")
    number = 0 if name == ORIGINAL else 1 + _number(variants, f"student {name}") % variants.count
    return replace(assignment, variant=number, student=name)


def chosen_variant(
    assignment: Assignment, student: str | None, folders: Iterable[Path] = (), needed: bool = True
) -> Assignment:
    """For the ID that is given, or else in the first of these folders, or else for `assignment.student`."""
    if not assignment.variants:
        return assignment
    files = (folder / ID_FILE for folder in folders if (folder / ID_FILE).is_file())
    student = student or next((id_in(read_bytes(path, "file", MB)) for path in files), "") or assignment.student
    if not student and needed:
        raise InputError(
            f"Each student has a variant of {assignment.name}. Add --student ID, with your email address or your "
            f"login. For the original course, add --student {ORIGINAL}."
        )
    return for_student(assignment, student) if student else assignment


def id_in(content: bytes) -> str:
    return content.decode("utf-8-sig", "replace").strip().partition("\n")[0].strip()[:200]


def id_file(assignment: Assignment) -> dict[str, bytes]:
    return {ID_FILE: f"{assignment.student}\n".encode()} if assignment.variant and assignment.student else {}


def variant_text(assignment: Assignment) -> str:
    """Empty for an assignment without variants."""
    if not assignment.variant:
        return "This is the original course, and no student's variant." if assignment.variants else ""
    whose = f", for {assignment.student}" if assignment.student else ""
    return f"This is variant {assignment.variant} of {variants_of(assignment).count}{whose}."


def variant_vehicle(assignment: Assignment, vehicle: Vehicle) -> Vehicle:
    if not assignment.variant:
        return vehicle
    variants, values, where = variants_of(assignment), asdict(vehicle), f"{assignment.source}: variants: vary: vehicle"
    numbers = [name for name, value in values.items() if isinstance(value, float)]
    for name, share in variants.vary.vehicle.items():
        if name not in numbers:
            raise InputError(f"{where}: {unknown('number of the vehicle', name, numbers)}")
        change = random.Random(_number(variants, f"{name} {assignment.variant}")).uniform(-share, share)
        values[name] = float(f"{values[name] * (1 + change):.4g}")
    return vehicle_from(values, where)


def variant_scene(assignment: Assignment, scene: Scene) -> Scene:
    if not assignment.variant:
        return scene
    variants = variants_of(assignment)
    if replace(variants.vary, vehicle={}) == Changes():
        return scene
    seed = 2 * _number(variants, f"track {assignment.variant}") + assignment.variant % 2  # so half can be mirrored
    return varied(scene, variants.vary, seed)


def _number(variants: Variants, text: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{variants.salt}\n{text}".encode()).digest()[:8], "big")
