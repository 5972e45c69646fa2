"""Testing a controller with nobody present: drive, save, go home, and again, in one simulation.

The car is never carried back. Each round starts where the way home ended, so a car that cannot get home ends the soak.
"""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Callable, Generator, Sequence

from pursuit_lab.control.guardian import GAVE_UP, Guardian
from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Logbook
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.rules.home import HomeRules
from pursuit_lab.judge.rules.laps import LapRules
from pursuit_lab.judge.run import judge_run, make_controller
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.interface import Simulator, open_simulator
from pursuit_lab.sim.loop import drive
from pursuit_lab.track.progress import locate
from pursuit_lab.vehicle.base import State

GUARD = "guardian"  # the wrapper whose work a soak does itself


@dataclass(frozen=True)
class Round:
    seed: int
    outcome: str  # "guardian" if that stepped in, or else the judge's
    detail: str
    time_s: float | None
    mean_error_m: float
    x: float  # where it finished or failed
    y: float
    s_m: float
    home: bool
    way_home: str


class _Later:
    """A simulator in mid-run, with its clock started again for another judge."""

    def __init__(self, world: Simulator):
        self._world, self._began = world, world.state.t
        self.state = world.state._replace(t=0.0)

    def step(self, first: float, second: float) -> State:
        state = self._world.step(first, second)
        self.state = state._replace(t=state.t - self._began)
        return self.state

    def place(self, pose: Pose) -> State:
        return self._world.place(pose)

    def read(self, name: str) -> Sequence[float]:
        return self._world.read(name)

    def close(self) -> None:
        """The simulator is its opener's to close."""


class _Relay:
    """The guarded controller and then the way home, as two controllers for two judges."""

    def __init__(self, scenario: Scenario, design: Design):
        self.task = scenario.task()
        self._make: Callable[[], Any] = lambda: make_controller(scenario, design, self.task)
        self._controller: Any = None
        self.guardian = Guardian(self, self.task)

    def step(self, seen: Any) -> Any:
        self._controller = self._controller or self._make()  # here, so that a failure to start is the controller's
        return self._controller.step(seen)

    def guarded(self, seen: Any) -> Any:
        guardian = self.guardian
        command = None if guardian.reason else guardian.drive(seen)
        return guardian.stop(seen) if guardian.reason else command


@dataclass(frozen=True)
class _Driver:
    step: Any


def soak(
    scenario: Scenario, design: Design, simulator: str, rounds: int
) -> Generator[tuple[Round, Record], None, None]:
    """Each round as it ends, with the record of its drive. Round n has the scenario's seed plus n."""
    if not isinstance(scenario.rules, LapRules):
        raise InputError(f"A soak drives laps, and {scenario.assignment} has none. Try kart or kart-reverse.")
    scenario = replace(scenario, wrappers=tuple(name for name in scenario.wrappers if name != GUARD))
    _Relay(scenario, design)  # refuse a vehicle or a setting before Gazebo starts
    with closing(open_simulator(simulator, scenario.scene)) as world:
        for _ in range(rounds):
            summary, record = _round(scenario, design, world, simulator)
            yield summary, record
            if not summary.home:
                return
            scenario = replace(scenario.starting_at(*world.state[1:4]), seed=scenario.seed + 1)
            world.place(scenario.scene.start)  # where it stands: this only starts the clock and the actuators again


def _round(scenario: Scenario, design: Design, world: Simulator, simulator: str) -> tuple[Round, Record]:
    relay, observe = _Relay(scenario, design), scenario.sensor.attach(world, scenario.scene, scenario.seed)
    guardian, track = relay.guardian, scenario.scene.track
    guarded = replace(scenario, wrappers=(*scenario.wrappers, GUARD))
    record = judge_run(
        guarded, world, lambda: _Driver(relay.guarded), simulator, design.name, observe, relay.task.logbook
    )
    result, here = record.result, Pose(*world.state[1:4])
    x, y, theta = here if result.finished else guardian.at or here
    outcome, detail, s_m = result.outcome, result.detail, locate(track, x, y, theta)
    if outcome == "stopped_early" and guardian.reason not in (None, GAVE_UP):
        outcome = "guardian"
        detail = f"The guardian stepped in at ({x:.2f}, {y:.2f}), {s_m:.1f} m along the track: it {guardian.reason}."

    scrap = Logbook()  # the record has the first one now
    relay.task.log, relay.task.mark = scrap.log, scrap.mark
    rules = HomeRules("home", stay_on_road=False, leave_m=0.0, grace_s=120.0, slowest_mps=0.5)
    judge = rules.judge(replace(scenario.scene, start=here))
    drive(_Later(world), lambda: _Driver(guardian.go_home), judge, observe)
    assert judge.verdict is not None
    home, way_home = judge.verdict.outcome == "finished", judge.verdict.detail
    return Round(scenario.seed, outcome, detail, result.time_s, result.mean_error_m, x, y, s_m, home, way_home), record


def trouble_spots(rounds: Sequence[Round], within_m: float) -> list[dict[str, Any]]:
    """The failures, gathered into stretches of track no longer than `within_m`, the worst first."""
    stretches: list[list[Round]] = []
    for failed in sorted((each for each in rounds if each.outcome != "finished"), key=lambda each: each.s_m):
        if not stretches or failed.s_m - stretches[-1][0].s_m > within_m:
            stretches.append([])
        stretches[-1].append(failed)
    return [
        {
            "from_m": stretch[0].s_m,
            "to_m": stretch[-1].s_m,
            "x": sum(each.x for each in stretch) / len(stretch),
            "y": sum(each.y for each in stretch) / len(stretch),
            "seeds": sorted(each.seed for each in stretch),
        }
        for stretch in sorted(stretches, key=len, reverse=True)
    ]
