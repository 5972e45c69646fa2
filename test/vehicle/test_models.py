import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuit_lab.geometry import Pose
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.load import load_vehicle

GEM, PIONEER = load_vehicle("gem"), load_vehicle("pioneer")


def hold(vehicle, *phases):
    """The trace of holding each (first, second, seconds) in turn."""
    actuate, move, states = vehicle.actuators(), vehicle.motion(Pose(0, 0, 0)), [State(0, 0, 0, 0)]
    for first, second, seconds in phases:
        for _ in range(round(seconds * 100)):
            states.append(move(*actuate(first, second, states[-1])))
    return dict(zip(State._fields, np.array(states).T))


def acceleration(trace):
    """The size of the acceleration of the GEM's centre of mass."""
    x = trace["x"] + GEM.centre_of_mass_m * np.cos(trace["theta"])
    y = trace["y"] + GEM.centre_of_mass_m * np.sin(trace["theta"])
    return np.hypot(np.diff(x[::10], 2), np.diff(y[::10], 2)) / 0.1**2


def test_a_car_at_rest_stays_there_whatever_the_steering():
    trace = hold(GEM, (0, 0.6, 3))
    assert trace["steer"][-1] == pytest.approx(0.6)
    assert not trace["x"].any() and not trace["y"].any() and not trace["theta"].any()


@pytest.mark.parametrize("speed", [0.05, 1.0, -0.05, -1.0])
def test_a_slow_car_follows_the_kinematic_circle_forward_and_in_reverse(speed):
    trace = hold(GEM, (speed, 0.4, 5))
    assert trace["w"][-1] / trace["v"][-1] == pytest.approx(math.tan(0.4) / 1.75, rel=0.01)
    assert trace["v"][-1] == pytest.approx(speed, rel=0.01)


def test_a_fast_car_understeers_as_the_linear_model_says():
    trace = hold(GEM, (20, 0, 8), (20, 0.02, 5))
    v = trace["v"][-1]
    assert trace["w"][-1] == pytest.approx(v * 0.02 / (1.75 + GEM.understeer_rad_per_mps2 * v * v), rel=0.01)
    assert not GEM.sliding(trace).any()


def test_tyres_saturate_unless_they_are_linear():
    phases = (20, 0, 8), (20, 0.2, 4)
    real = hold(GEM, *phases)
    assert 0.8 * 0.9 * 9.81 < acceleration(real).max() < 1.02 * 0.9 * 9.81
    assert GEM.sliding(real)[-1]
    assert acceleration(hold(replace(GEM, tyres="linear"), *phases)).max() > 1.5 * 9.81


@given(st.lists(st.tuples(st.floats(-40, 40), st.floats(-2, 2), st.floats(0.3, 6)), min_size=1, max_size=4))
def test_no_commands_take_a_car_past_its_limits(phases):
    trace = hold(GEM, *phases)
    assert np.abs(trace["steer"]).max() <= 0.61 + 1e-9
    assert np.abs(np.diff(trace["steer"])).max() <= 0.5 * 0.01 + 1e-9
    assert acceleration(trace).max() <= 1.05 * 0.9 * 9.81
    assert trace["v"].max() <= 25.2


def test_a_car_accelerates_and_brakes_at_its_rates():
    trace = hold(GEM, (25, 0, 5), (0, 0, 1))
    assert (trace["v"][500], trace["v"][600]) == pytest.approx((15, 9))


def test_a_differential_drive_circles_at_v_over_w():
    trace = hold(PIONEER, (1.0, 0.5, 20))
    assert np.ptp(trace["x"][200:]) == pytest.approx(4.0, abs=1e-3)


def test_a_differential_drive_saturates_at_its_limits():
    trace = hold(PIONEER, (9, -9, 3))
    assert (trace["v"][-1], trace["w"][-1]) == pytest.approx((1.2, -math.radians(300)))
    assert (trace["v"][40], trace["w"][40]) == pytest.approx((0.4 * 1.5, -0.4 * 8))
    assert PIONEER.saturated(np.array([1.2, 1.3, 0]), np.array([0, 0, -6])).tolist() == [False, True, True]
