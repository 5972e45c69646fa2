"""What the Gymnasium environments add to a Session. Name rows to run only those."""

import sys
import time

import gymnasium
import numpy as np
from _measure import gym_examples, gym_speed, paired, show

import pursuit_lab as pl
from pursuit_lab.control import pure_pursuit

STEPS, RESETS = 2000, 20
EVERY_STEP = {"lidar_rate_hz": 100}


def make(name, **options):
    return gymnasium.make(f"pursuit_lab.gym:PursuitLab/{name}-v0", **options)


def step_us(stepper, commands):
    stepper.reset()
    began = time.process_time()
    for command in commands:
        stepper.step(command)
    return 1e6 * (time.process_time() - began) / len(commands)


def commands_on(session):
    """Pure pursuit's, on the true pose."""
    session.reset()
    controller, commands = pure_pursuit.Controller(session.task), []
    for _ in range(STEPS):
        commands.append(controller.step(session.state))
        session.step(commands[-1])
    return commands


def step():
    def row(name, params, at_most):
        session, environment = pl.make(name, params), make(name, params=params)
        commands = commands_on(session)
        actions = list(np.array(commands))
        ours, bare, ratio = paired(lambda: step_us(environment, actions), lambda: step_us(session, commands), 7)
        return show(f"{name}: step / Session's", f"{ours:.1f} against {bare:.1f} µs", ratio, at_most)

    return all([row("gem", {}, 2), row("f1tenth", {}, 2), row("f1tenth-lidar", EVERY_STEP, 1.3)])


def reset():
    def row(where, **options):
        environment = make("f1tenth-lidar", params=EVERY_STEP, **options)
        actions = np.array(commands_on(pl.make("f1tenth-lidar", EVERY_STEP, **options)))

        def reset_us():
            began = time.process_time()
            for _ in range(RESETS):
                environment.reset()
            return 1e6 * (time.process_time() - began) / RESETS

        took, _, ratio = paired(reset_us, lambda: step_us(environment, actions), 5)
        return show(f"reset / a lidar step, {where}", f"{took / 1000:.1f} ms", ratio, at_most=30)

    examples = gym_examples()
    return all([row("our track"), not examples or row("a map", map=examples / "example_map.yaml")])


def against_gym():
    """Both take a scan of 1080 beams at each 10 ms step, and steer by pure pursuit on the true pose."""
    examples = gym_examples()
    if not examples:
        return True
    environment = make("f1tenth-lidar", params=EVERY_STEP, map=examples / "example_map.yaml")

    def ours():
        environment.reset()
        session = environment.unwrapped.session
        controller, began = pure_pursuit.Controller(session.task), time.process_time()
        for _ in range(STEPS):
            environment.step(np.array(controller.step(session.state)))
        return session.state.t / (time.process_time() - began)

    mine, other, ratio = paired(ours, lambda: gym_speed("lidar"), 3)
    return show("Gymnasium / f1tenth_gym's", f"{mine:.1f} against {other:.1f} times real time", ratio, at_least=4)


if __name__ == "__main__":
    met = [row() for row in (step, reset, against_gym) if row.__name__ in sys.argv or len(sys.argv) == 1]
    sys.exit(not all(met))
