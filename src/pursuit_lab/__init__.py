"""Learn, teach and grade path tracking. docs/python.md describes the names here.

Each name is imported when it is first used, so that `pursuit --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any, List

from pursuit_lab.compat import aliases as _aliases

if TYPE_CHECKING:
    from pursuit_lab.api import grade as grade
    from pursuit_lab.api import make as make
    from pursuit_lab.api import run as run
    from pursuit_lab.control.observations import CameraObservation as CameraObservation
    from pursuit_lab.control.observations import HomeObservation as HomeObservation
    from pursuit_lab.control.observations import ImageObservation as ImageObservation
    from pursuit_lab.control.observations import LidarObservation as LidarObservation
    from pursuit_lab.control.observations import LineSegment as LineSegment
    from pursuit_lab.control.observations import Observation as Observation
    from pursuit_lab.control.task import Command as Command
    from pursuit_lab.control.task import Params as Params
    from pursuit_lab.control.task import Task as Task
    from pursuit_lab.errors import InputError as InputError
    from pursuit_lab.errors import PursuitError as PursuitError
    from pursuit_lab.geometry import Point as Point
    from pursuit_lab.geometry import Pose as Pose
    from pursuit_lab.geometry import clamp as clamp
    from pursuit_lab.geometry import to_local as to_local
    from pursuit_lab.geometry import to_world as to_world
    from pursuit_lab.geometry import wrap_angle as wrap_angle
    from pursuit_lab.grading.grade import Grade as Grade
    from pursuit_lab.judge.record import Record as Record
    from pursuit_lab.judge.record import load_record as load_record
    from pursuit_lab.judge.result import Result as Result
    from pursuit_lab.judge.session import Session as Session
    from pursuit_lab.track.lookahead import goal_point as goal_point
    from pursuit_lab.track.path import Track as Track
    from pursuit_lab.track.progress import Progress as Progress
    from pursuit_lab.vehicle.car import Car as Car
    from pursuit_lab.vehicle.differential import DifferentialDrive as DifferentialDrive

__version__ = "0.1.0"

_NAMES_BY_MODULE = {
    "api": ["grade", "make", "run"],
    "control.observations": [
        "CameraObservation",
        "HomeObservation",
        "ImageObservation",
        "LidarObservation",
        "LineSegment",
        "Observation",
    ],
    "control.task": ["Command", "Params", "Task"],
    "grading.grade": ["Grade"],
    "errors": ["InputError", "PursuitError"],
    "geometry": ["Point", "Pose", "clamp", "to_local", "to_world", "wrap_angle"],
    "judge.record": ["Record", "load_record"],
    "judge.result": ["Result"],
    "judge.session": ["Session"],
    "track.lookahead": ["goal_point"],
    "track.path": ["Track"],
    "track.progress": ["Progress"],
    "vehicle.car": ["Car"],
    "vehicle.differential": ["DifferentialDrive"],
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if not TYPE_CHECKING:  # a type checker must still refuse a name that is not here
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'pursuit_lab' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"pursuit_lab.{_HOMES[name]}"), name)
        return value

    def __dir__() -> List[str]:
        return [*_HOMES, "__version__"]


_aliases.install()
