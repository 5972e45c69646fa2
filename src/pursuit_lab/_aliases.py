"""The old paths of what has moved since a release, so that programs written against that release keep working."""

from __future__ import annotations

import sys
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any, Sequence

# A module's old path, and its path today. Both are within pursuit_lab.
MODULES = {
    "control.arc": "control.parts.arc",
    "control.gear": "control.parts.gear",
    "control.homeward": "control.safety.routes_home",
    "control.legs": "control.parts.manoeuvres",
    "control.line_follower": "control.parts.lqr",
    "control.odometry": "control.parts.odometry",
    "control.pace": "control.parts.speed_control",
    "control.planner": "control.planning.hybrid_a_star",
    "control.prediction": "control.parts.lateral_model",
    "control.raceline": "control.planning.racing_line",
    "control.recovery": "control.safety.recovery",
    "control.stopping": "control.safety.stopping",
    "control.swerve": "control.safety.fault_injection",
    "course.grading.rubric": "course.rubric",
    "course.grading.submission": "course.submission",
    "course.grading.variation": "course.variation",
    "course.nodes.probes": "compat.node_probes",
    "course.release.student_view": "course.student_view",
    "course.starter.markers": "course.markers",
    "judge.dock": "judge.rules.dock",
    "judge.home": "judge.rules.home",
    "judge.lane": "judge.rules.lane",
    "judge.laps": "judge.rules.laps",
    "judge.tracking": "judge.rules.tracking",
    "judge.verify": "judge.verification",
    "judge.waypoints": "judge.rules.waypoints",
    "report.hints": "judge.hints",
    "track.bags": "track.io.bags",
    "track.clean": "track.io.clean",
    "track.columns": "track.io.columns",
    "track.delimited": "track.io.delimited",
    "track.dialect": "track.io.dialect",
    "track.documents": "track.io.documents",
    "track.evidence": "track.io.evidence",
    "track.geodesy": "track.io.geodesy",
    "track.guess": "track.io.guess",
    "track.interpret": "track.io.interpret",
    "track.loops": "track.io.loops",
    "track.moves": "control.planning.reeds_shepp",
    "track.names": "track.io.names",
    "track.read": "track.io.read",
    "track.table": "track.io.table",
    "track.write": "track.io.write",
}

# By a module's path today: the names that it has lost, and where each is now.
NAMES = {
    "control.planning.hybrid_a_star": {"GREED": "control.planning.hybrid_a_star:HEURISTIC_WEIGHT"},
    "control.lane_pursuit": {
        **{name: f"control._complex_lane:{name}" for name in ("choose_goal", "follow", "lane_points", "lane_votes")},
        **{name: f"control.parts.lane_memory:{name}" for name in ("MEMORY_FRAMES", "NEAREST_M")},
    },
    "course.nodes.program": {"read_work": "course.work:read_work"},
    "control.mishap": {"Seen": "control.observations:HomeObservation"},
    "course.probes": {
        "Bench": "course.probes.subject:Subject",
        "SOUND": "course.probes:PASS",
        "Unheard": "course.probes:NoCommand",
        "unjudged": "course.probes:blocked",
    },
    **{
        f"course.probes.{suite}": {name: f"compat.probes:{suite}_{name}" for name in ("TAGS", "examine")}
        for suite in ("adaptive", "goal", "lane", "line", "localization")
    },
    "course.probes.law": {"examine_law": "compat.probes:examine_law"},
    "course.probes.race": {
        **{name: f"compat.probes:race_{name}" for name in ("TAGS", "examine")},
        **{name: f"compat.probes:{name}" for name in ("ASIDE", "TURNED")},
        **{name: f"course.probes.race_arc:{name}" for name in ("CIRCLE_M", "SPARSE_M", "TABLES", "TABLE_VALUES")},
    },
    "ros.evaluate": {name: f"cli._evaluating:{name}" for name in ("LINGER_S", "upload")},
    "ros.external": {"SMOOTHING_S": "course.nodes.poses:SMOOTHING_S"},
    "ros.simulator": {name: f"judge.helm:{name}" for name in ("STOP_AFTER_S", "GIVE_UP_AFTER_S")},
    "leaderboard.roster": {"MARKS": "sheets:MARKS", "MAX_BYTES": "sheets:MAX_BYTES"},
    "sim.loop": {"Drive": "sim.loop:Trace"},
    "tune.optimum": {"RADAU": "control.planning.interval:RADAU"},
    "sim.sensors.segments": {
        "Frame": "control.observations:CameraObservation",
        "Segment": "control.observations:LineSegment",
    },
    "track.io.bags": {"MAGIC": "track.io.bag_files:ROS1"},
}

# By a module's path today and a class in it: the old names of its methods, attributes and fields, and the new.
MEMBERS = {
    "course.grading.blame": {"Cause": {"is_all": "is_sole_cause"}},
    "course.probes": {"Finding": {"is_all": "is_sole_cause", "tied_by": "with_evidence"}},
}

_PREFIX = "pursuit_lab."


class _Moved:
    """Loads an old path as the very same module object as the new one."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_PREFIX + MODULES[module.__name__[len(_PREFIX) :]])


class _Renamed(SourceFileLoader):
    """Loads a module that also answers to the names which it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__[len(_PREFIX) :]
        lost = NAMES.get(path, {})

        def find(name: str) -> Any:
            if name not in lost:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            path, _, new_name = lost[name].partition(":")
            return getattr(import_module(_PREFIX + path), new_name)

        vars(module)["__getattr__"] = find
        super().exec_module(module)
        for name, members in MEMBERS.get(path, {}).items():
            _answer_to(vars(module)[name], members)


def _answer_to(kind: Any, members: dict[str, str]) -> None:
    """Let a class answer to the old names of its members; and, if they are a named tuple's fields, take them."""

    def translating(function: Any) -> Any:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            return function(*arguments, **{members.get(key, key): value for key, value in keywords.items()})

        return call

    def alias(new: str) -> property:
        return property(lambda self: getattr(self, new), lambda self, value: setattr(self, new, value))

    for old, new in members.items():
        setattr(kind, old, alias(new))
    if issubclass(kind, tuple):
        kind.__new__, kind._replace = translating(kind.__new__), translating(kind._replace)  # type: ignore[attr-defined]


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        inner = name[len(_PREFIX) :] if name.startswith(_PREFIX) else ""
        if inner in MODULES:
            return ModuleSpec(name, _Moved())  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if inner in NAMES or inner in MEMBERS else None
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Renamed(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
