"""An assignment's files, laid out under config/ so that its name works in another copy of the package."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.baseline import Baseline
from pursuit_lab.course.markers import ALREADY_CUT, has_markers, helpers_of, solution_path, starter_of
from pursuit_lab.course.rubric import at_check, rubric_of
from pursuit_lab.course.student_view import listed_files
from pursuit_lab.course.variants import every_variant
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.grading.exercises.written import answers_of
from pursuit_lab.resources import config_files
from pursuit_lab.schema import read_yaml

FOLDER = "config/assignments"


def portable_files(assignment: Assignment, with_hidden: bool) -> dict[str, bytes]:
    """By their paths in the package. The solution becomes its starter, and the presets for our controllers go."""
    name = assignment.name
    files: dict[str, bytes] = {}
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"{assignment.source}: give it a 'name:' of letters, digits and dashes, not {name!r}.")

    def brought(what: str, value: str) -> str:
        """A shipped thing's name as it is; a file of the staff's own is copied."""
        path = assignment.folder / Path(value).expanduser()
        if (what in ("vehicle", "track") and value in config_files(what)) or not path.is_file():
            return value
        target = f"{name}/{len(files) + 1}/{path.name}"  # two of them may have one name
        files[f"{FOLDER}/{target}"] = content = read_bytes(path, what, 200 * MB)
        if what == "track" and re.search(rb"^image\s*:", content, re.MULTILINE):  # an occupancy map, with its picture
            values = read_yaml(path, "map")
            image = path.parent / str(values["image"])
            files[f"{FOLDER}/{target}"] = _dump({**values, "image": image.name})
            files[f"{FOLDER}/{Path(target).with_name(image.name).as_posix()}"] = read_bytes(image, "map", 200 * MB)
        return target

    def part_brought(value: str) -> str:
        """A course's own code is copied with the modules that it imports, so that its digest stays the same."""
        label = plugins.load(value, assignment.folder)
        if not plugins.is_label(label):
            return value
        part, folder = plugins.course_part(label), f"{name}/{label.rpartition('@')[2]}"
        if any(part.path.parent / each == solution_path(assignment).resolve() for each in part.files):
            raise InputError(f"{part.path} imports the solution, which would be handed out with it.")
        for each, code in part.files.items():
            if each != part.path.name and has_markers(code.decode(errors="replace")):
                raise InputError(f"{part.path} imports {each}, whose answers would be handed out with it.")
        files.update({f"{FOLDER}/{folder}/{each}": content for each, content in part.files.items()})
        return f"{folder}/{part.path.name}"

    def member_brought(value: str) -> str:
        """As in FILE.py/NAME."""
        module, _, member = value.rpartition("/")
        return f"{part_brought(module)}/{member}"

    values = read_yaml(Path(assignment.source), "assignment file")
    values.update({key: plugins.with_kinds(values[key], part_brought) for key in ("rules", "sensor") if key in values})
    values.update({key: list(map(part_brought, values[key])) for key in ("wrappers", "simulators") if key in values})
    values.update({"figures": part_brought(values["figures"])} if assignment.figures else {})
    values.update({"student": assignment.student} if assignment.variant else {})  # pursuit handout --student
    values.pop("controllers", None)
    values.update(vehicle=brought("vehicle", assignment.vehicle), track=brought("track", assignment.track))
    if is_file_name(assignment.reference):
        values["reference"] = f"{name}/{solution_path(assignment).name}"
        files[f"{FOLDER}/{values['reference']}"] = (ALREADY_CUT + starter_of(assignment)).encode()
        for helper, text in helpers_of(assignment).items():
            files[f"{FOLDER}/{name}/{helper}"] = (ALREADY_CUT + text).encode()
    if assignment.grading:
        rubric, grading = rubric_of(assignment), values["grading"]
        listed = list(zip(rubric.checks, grading["checks"]))
        hidden_points = sum(check.points for check in rubric.checks if check.hidden)
        if hidden_points and not with_hidden:
            grading["withheld_points"] = rubric.withheld_points + hidden_points
        grading["checks"] = []
        baseline, variants = Baseline(), every_variant(assignment)
        for index, (check, written) in enumerate(listed):
            if with_hidden or not check.hidden:
                try:
                    factors = {run: each for one in variants for run, each in baseline.factors(one, check).items()}
                except InputError as error:
                    raise at_check(assignment, index, error) from error
                written = {**written, "factors": factors} if factors else written
                if check.probe:
                    written = {**written, "probe": member_brought(check.probe)}
                if check.call:
                    own = {"exercise": member_brought(check.call.exercise)} if check.call.exercise else None
                    call = {**written["call"], **(own or {"answers": answers_of(check.call, assignment)})}
                    written = {**written, "call": call}
                track = {"track": brought("track", check.drive.track)} if check.drive and check.drive.track else {}
                grading["checks"].append({**written, "drive": {**written["drive"], **track}} if track else written)
        if rubric.handout.figure:
            grading["handout"]["figure"] = brought("figure", rubric.handout.figure)
    return {**files, f"{FOLDER}/{name}.yaml": _dump(values)}


def files_under(root: Path, name: str) -> dict[str, bytes]:
    """The files that students get in the folder `name`, or that file itself, by their paths from `root`."""
    patterns = [pattern for pattern in listed_files() if f"{pattern}/".startswith(f"{name}/")]
    paths = sorted(path for pattern in patterns for path in root.glob(pattern) if not path.name.startswith("."))
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


class _Dumper(yaml.SafeDumper):
    """Writes text of several lines as a block, as a person would."""

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)


def _dump(values: dict[str, Any]) -> bytes:
    return yaml.dump(
        values, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=118
    ).encode()
