"""Is a simulator what it says?"""

from __future__ import annotations

from contextlib import closing

import numpy as np

from pursuit_lab import api
from pursuit_lab.files import PathLike
from pursuit_lab.geometry import Pose, to_local, wrap_angle
from pursuit_lab.judge.replay import Refused
from pursuit_lab.judge.verification import STEP_TOLERANCE, verify
from pursuit_lab.sim.interface import backend, open_simulator
from pursuit_lab.sim.tolerances import Tolerances
from pursuit_lab.testing._common import expect, weave
from pursuit_lab.vehicle.base import State


def check_simulator(simulator: PathLike, assignment: PathLike = "f1tenth") -> None:
    """`simulator` is what `--sim` takes. It drives that assignment's vehicle from its start."""
    session = api.make(assignment, sim=simulator, wrappers=())
    scene, facts = session.scenario.scene, backend(session.simulator)
    near = STEP_TOLERANCE if facts.exact else (facts.tolerances or Tolerances()).start_mps
    commands, start = weave(scene), scene.start
    with closing(open_simulator(session.simulator, scene)) as world:
        expect(_rests(world.state, start, near), "It does not open at rest on the start, at t = 0.")
        driven = [world.step(*command) for command in commands]
        expect(type(world.state) is State and world.state == driven[-1], "step must return a State, and keep it.")
        times = scene.dt_s * np.arange(1, len(driven) + 1)
        expect(np.abs([each.t for each in driven] - times).max() < STEP_TOLERANCE, "A step must take scene.dt_s.")
        expect(min(to_local(*start, world.state.x, world.state.y)) > 0, "It does not drive ahead and left when told.")
        expect(len(world.read("wheel_speeds")) == 2, 'read("wheel_speeds") must give two numbers.')
        for pose in (Pose(start.x + scene.vehicle.width_m / 4, start.y, wrap_angle(start.theta + 0.1)), start):
            placed = world.place(pose)
            expect(placed == world.state and _rests(placed, pose, near), "place must put it at rest there, at t = 0.")
        if facts.exact:
            again = [world.step(*command) for command in commands]
            expect(again == driven, "It says that it is exact, but after place the same commands give other states.")
    if facts.exact or facts.tolerances:
        with session:
            session.reset()
            for command in [*commands, None]:
                if not session.done:
                    session.step(command)
        try:
            verify(session.record)
        except Refused as refusal:
            raise AssertionError(f"Its own record does not verify. {refusal}") from refusal


def _rests(state: State, pose: Pose, near: float) -> bool:
    gaps = np.subtract(state._replace(theta=wrap_angle(state.theta - pose.theta)), State(0.0, pose.x, pose.y, 0.0))
    return state.t == 0 and bool(np.abs(gaps).max() <= near)
