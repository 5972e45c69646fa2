"""Driving and grading from a program or a notebook. docs/python.md has examples."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Mapping, Sequence, Union

from pursuit_lab.control.load import Design, load_controller
from pursuit_lab.control.task import Controller, Task
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.prepare import Options, make_scenario, with_params
from pursuit_lab.course.variants import chosen_variant
from pursuit_lab.errors import InputError
from pursuit_lab.files import PathLike
from pursuit_lab.judge import run as running
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.schema import convert
from pursuit_lab.sim.interface import load_simulator
from pursuit_lab.track.io.table import warn_in_python
from pursuit_lab.track.path import Track

if TYPE_CHECKING:
    from pursuit_lab.grading.grade import Grade

Driver = Union[PathLike, Callable[[Task], Controller]]


def run(
    assignment: PathLike,
    controller: Driver | None = None,
    params: Mapping[str, Any] | None = None,
    *,
    track: PathLike | Track | None = None,
    map: PathLike | None = None,
    sim: PathLike = "builtin",
    seed: int = 0,
    laps: int | None = None,
    start: Sequence[float] | None = None,
    reverse: bool = False,
    wrappers: Sequence[str] | None = None,
    student: str | None = None,
) -> Record:
    """Drive one judged run, as `pursuit run` does.

    `controller` is a class, the name of one of ours, or the path of a file; by default, the assignment's reference.
    `params` are what `--set` takes. `wrappers` replace the assignment's own. `student` is as `--student`.
    An exception in the controller is not raised: it ends the run, and `record.fault` has its traceback.
    """
    loaded = chosen_variant(load_assignment(os.fspath(assignment)), student, [Path()], controller is not None)
    design = _design(controller or loaded.reference_controller)
    scenario = _scenario(loaded, params, track, map, seed, laps, start, reverse, wrappers)
    return running.run(with_params(scenario, design, loaded.controllers), design, load_simulator(sim, loaded.folder))


def make(
    assignment: PathLike,
    params: Mapping[str, Any] | None = None,
    *,
    track: PathLike | Track | None = None,
    map: PathLike | None = None,
    sim: PathLike = "builtin",
    seed: int = 0,
    laps: int | None = None,
    start: Sequence[float] | None = None,
    reverse: bool = False,
    wrappers: Sequence[str] | None = None,
    student: str | None = None,
) -> Session:
    """A run that you step yourself. It takes `run`'s options, less the controller."""
    loaded = chosen_variant(load_assignment(os.fspath(assignment)), student, [Path()])
    scenario = _scenario(loaded, params, track, map, seed, laps, start, reverse, wrappers)
    return Session(scenario, load_simulator(sim, loaded.folder))


def grade(
    assignment: PathLike,
    submission: PathLike,
    *,
    sim: PathLike = "builtin",
    executable: str = "",
    node_args: str = "",
    student: str | None = None,
) -> Grade:
    """Grade a file, a folder or an archive, of a controller or a ROS node, in the sandbox, as `pursuit grade` does."""
    from pursuit_lab.grading.grade import Grade
    from pursuit_lab.grading.grader import Grader
    from pursuit_lab.nodes.program import NodeOptions
    from pursuit_lab.sandbox.jail import open_jail

    if not isinstance(submission, (str, os.PathLike)):
        raise InputError("Graded code runs in a sandbox, so give the path of its file. In a notebook: %%writefile.")
    path = Path(submission).expanduser()
    loaded = chosen_variant(load_assignment(os.fspath(assignment)), student, [path, path.parent])
    grader = Grader(loaded, load_simulator(sim, loaded.folder), node=NodeOptions(executable, node_args))
    read = grader.read(path, neighbours=True)
    with open_jail(grader.assignment, [path.parent]) as jail:
        return Grade(*grader.grade(read, jail))


def _design(controller: Driver) -> Design:
    if isinstance(controller, (str, os.PathLike)):
        return load_controller(controller if isinstance(controller, str) else os.path.abspath(controller))
    if not callable(controller):
        name = type(controller).__name__
        raise InputError(f"Each run makes its own controller, so give the class and not an instance: controller={name}")
    return Design(getattr(controller, "__name__", type(controller).__name__), controller)


def _scenario(
    assignment: Assignment,
    params: Mapping[str, Any] | None,
    track: PathLike | Track | None,
    map: PathLike | None,
    seed: int,
    laps: int | None,
    start: Sequence[float] | None,
    reverse: bool,
    wrappers: Sequence[str] | None,
) -> Scenario:
    if not isinstance(track, (str, os.PathLike, Track, type(None))):
        raise InputError("track must be a name, a path or a Track. From points, make one with pl.Track(points).")
    if start is not None and len(start) != 3:
        raise InputError(f"start must be (x, y, theta), not {start!r}.")
    if wrappers is not None:
        assignment = replace(assignment, wrappers=(wrappers,) if isinstance(wrappers, str) else tuple(wrappers))
    options = Options(
        os.fspath(track) if isinstance(track, os.PathLike) else track,
        _plain(dict(params or {}), "params"),
        _plain(start, "start"),
        _plain(laps, "laps"),
        convert(int, _plain(seed, "seed"), "seed"),
        reading={"tell": warn_in_python},
        map=None if map is None else os.fspath(map),
        reverse=reverse,
    )
    return make_scenario(assignment, options)


def _plain(value: Any, what: str) -> Any:
    """As a record will store it, with NumPy's numbers and arrays turned into Python's."""
    try:
        return json.loads(json.dumps(value, allow_nan=False, default=lambda each: each.tolist()))
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{what} may hold only finite numbers, text and lists, since a record stores it.") from error
