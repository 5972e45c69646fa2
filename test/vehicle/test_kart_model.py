import math

import numpy as np
import pytest
from support.runs import scenario_of

from pursuit_lab.sim.builtin import BuiltinSimulator
from pursuit_lab.vehicle.load import load_vehicle
from pursuit_lab.vehicle.pid import Pid


def step_response(speed, steer, seconds, **settings):
    world = BuiltinSimulator(scenario_of("kart", settings=settings).scene)
    return world, [world.step(speed, steer) for _ in range(round(seconds / 0.02))]


def test_two_samples_with_one_stamp_give_a_finite_output_and_integrate_once():
    pid = Pid(kp=2.0, ki=10.0, kd=1.0)
    pid.update(0.0, 1.0, 0.0)
    assert pid.update(0.1, 1.0, 0.2) == pytest.approx(2 * 0.8 + 10 * 0.08 - 2.0)
    assert pid.update(0.1, 1.0, 0.5) == pytest.approx(2 * 0.5 + 10 * 0.08 - 2.0)


def test_there_is_no_derivative_kick_after_a_reset_a_clock_set_back_or_a_new_reference():
    pid = Pid(kp=0.0, ki=0.0, kd=1.0)
    assert pid.update(500.0, 0.0, 7.0) == 0
    assert pid.update(500.5, 0.0, 8.0) == -2
    pid.reset()
    assert pid.update(501.0, 0.0, 50.0) == 0
    assert pid.update(0.0, 0.0, -50.0) == 0
    assert pid.update(0.01, 100.0, -50.0) == 0


def test_the_integral_does_not_wind_up_against_a_limit():
    pid = Pid(kp=1.0, ki=1.0, kd=0.0)
    assert {pid.update(t, 10.0, 0.0, -1.0, 1.0) for t in range(100)} == {1.0}
    assert pid.update(100, 0.0, 0.0, -1.0, 1.0) == 0


def test_the_bare_column_overshoots_and_peaks_as_the_published_second_order_system():
    kart, angle, rate, angles = load_vehicle("kart"), 0.0, 0.0, []
    for _ in range(10_000):
        rate += kart.column_acceleration(0.2 * kart.column_stiffness_nm_per_rad, angle, rate) * 1e-4
        angle += rate * 1e-4
        angles.append(angle)
    damped = math.sqrt(1 - 0.77**2)
    assert np.argmax(angles) * 1e-4 == pytest.approx(math.pi / (8.4 * damped), rel=0.01)
    assert max(angles) / 0.2 - 1 == pytest.approx(math.exp(-0.77 * math.pi / damped), rel=0.02)


def test_the_lags_that_controllers_are_told_are_those_of_the_closed_loops():
    kart, (_, states) = load_vehicle("kart"), step_response(0.0, 0.1, 4)
    assert sum(1 - state.steer / 0.1 for state in states) * 0.02 == pytest.approx(kart.steer_lag_s, abs=0.02)
    assert max(state.steer for state in states) < 0.101
    assert step_response(0.4, 0.0, kart.speed_lag_s)[1][-1].v == pytest.approx(0.4 * (1 - 1 / math.e), rel=0.1)


def test_a_heavier_rider_slows_the_steering_and_the_pull_away():
    light, heavy = (step_response(4.0, 0.3, 0.4, rider_kg=kg)[1][-1] for kg in (50, 90))
    assert heavy.steer < light.steer < 0.3
    assert heavy.v == pytest.approx(0.4 * (700 / 276 - 0.015 * 9.81), rel=0.05) and heavy.v < light.v


@pytest.mark.parametrize("speed", [4.0, -2.5])
def test_it_holds_its_speed_and_then_stops_without_rolling_back(speed):
    world, states = step_response(speed, 0.0, 20)
    assert states[-1].v == pytest.approx(speed, abs=0.005)
    stopping = [world.step(0.0, 0.0).v / speed for _ in range(150)]
    assert min(stopping) > -1e-4 and abs(stopping[-1]) < 1e-4
