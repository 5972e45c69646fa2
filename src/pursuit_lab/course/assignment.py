"""An assignment file: a vehicle, a track and rules. docs/own-assignment.md describes the format."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Dict, Optional, Tuple

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name
from pursuit_lab.errors import InputError
from pursuit_lab.judge.base import rules_from
from pursuit_lab.judge.checks import checks_from
from pursuit_lab.resources import find_config
from pursuit_lab.schema import build, check_format, line_of, positive, read_yaml
from pursuit_lab.sim.sensors import sensor_from

FORMAT = 1


@dataclass(frozen=True)
class Assignment:
    format: int
    name: str
    vehicle: str  # a name, or a path from this file's folder; so are `track` and `reference`
    track: str
    reference: str  # the controller that drives when none is named
    rules: Dict[str, Any]
    title: str = ""
    start: Optional[Tuple[float, float, float]] = None  # on its own track; by default the first point
    start_spread: Optional[Tuple[float, float, float]] = None  # the seed moves the start by up to ± this
    backwards: bool = False  # start facing against the track, to drive it in reverse gear
    dt_s: float = positive(0.01)
    road_width_m: float = positive(1.0)  # for a track without widths of its own
    barriers: bool = False  # walls along the road's edges
    extra_walls: Tuple[Tuple[float, float, float, float], ...] = ()  # x1, y1, x2, y2; on its own track
    sensor: Dict[str, Any] = field(default_factory=lambda: {"kind": "pose"})
    wrappers: Tuple[str, ...] = ()
    speed_profile: Dict[str, float] = field(default_factory=dict)  # limits, for a track without speeds
    params: Dict[str, Any] = field(default_factory=dict)  # for every controller
    controllers: Dict[str, Dict[str, Any]] = field(default_factory=dict)  # further params, by our controllers' names
    grading: Dict[str, Any] = field(default_factory=dict)  # checked by the grader
    tuning: Dict[str, Any] = field(default_factory=dict)  # checked by the tuner
    source: str = ""  # the file's path, set on loading
    ros: Dict[str, Any] = field(default_factory=dict)  # further names for nodes; checked by nodes/names.py
    simulators: Tuple[str, ...] = ()  # the course's own, by their paths: `--sim` takes them, and their runs verify
    figures: str = ""  # the course's own file, whose figures(record) gives further numbers for the rubric
    variants: Dict[str, Any] = field(default_factory=dict)  # checked by variants.py
    student: str = ""  # whose variant counts when a command names nobody
    variant: int = 0  # set by variants.py, from 1; 0 is the assignment as it is written

    @property
    def folder(self) -> Path:
        return Path(self.source).parent

    @property
    def course_parts(self) -> list[str]:
        """The labels of the course's own rules, checks, sensors, wrappers, simulators and figures."""
        return plugins.labels_in([self.rules, self.sensor, self.wrappers, self.simulators, self.figures])

    def place(self, *keys: str | int) -> str:
        """The file's path, with the line of the deepest of these keys that it has."""
        line = line_of(Path(self.source), keys)
        return f"{self.source}, line {line}" if line else self.source

    @property
    def reference_controller(self) -> str:
        """`reference`, as `load_controller` takes it."""
        return str(self.folder / self.reference) if is_file_name(self.reference) else self.reference


def load_assignment(name_or_path: str) -> Assignment:
    path = find_config("assignment", name_or_path)
    values = read_yaml(path, "assignment file")
    check_format(values.get("format"), FORMAT, str(path))
    assignment = build(Assignment, {"name": path.stem, **values}, str(path))
    load = partial(plugins.load, folder=path.parent)
    assignment = replace(
        assignment,
        rules=plugins.with_kinds(assignment.rules, load),
        sensor=plugins.with_kinds(assignment.sensor, load),
        wrappers=tuple(map(load, assignment.wrappers)),
        simulators=tuple(map(load, assignment.simulators)),
        figures=load(assignment.figures),
        student=(os.environ.get("PURSUIT_STUDENT") or assignment.student) if assignment.variants else "",
    )
    if assignment.variant:
        raise InputError(f"{path}: a student's ID chooses the variant. Take out 'variant:', and see 'variants:'.")
    if assignment.figures and not plugins.is_label(assignment.figures):
        raise InputError(f"{path}: figures must be the path of a Python file, not {assignment.figures!r}.")
    if assignment.figures:
        plugins.find(plugins.FIGURES, assignment.figures)
    rules_from(assignment.rules, f"{path}: rules")
    checks_from(assignment.rules, f"{path}: rules")
    sensor_from(assignment.sensor, f"{path}: sensor")
    return replace(assignment, source=str(path.resolve()))
