import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuit_lab.geometry import to_local, to_world, wrap_angle, yaw_of

numbers = st.floats(-1e3, 1e3)


@given(numbers)
def test_a_wrapped_angle_is_the_same_direction_within_half_a_turn(angle):
    wrapped = wrap_angle(angle)
    assert -math.pi < wrapped <= math.pi
    assert (math.cos(wrapped), math.sin(wrapped)) == pytest.approx((math.cos(angle), math.sin(angle)), abs=1e-9)


def test_the_error_across_pi_is_the_short_way():
    assert wrap_angle(-3.13 - 3.13) == pytest.approx(0.023, abs=5e-4)
    assert wrap_angle(-math.pi) == math.pi


@given(numbers, numbers, numbers, numbers, numbers)
def test_to_world_undoes_to_local(x, y, theta, px, py):
    assert to_world(x, y, theta, *to_local(x, y, theta, px, py)) == pytest.approx((px, py), abs=1e-9)


def test_left_is_positive():
    assert to_local(1, 1, math.pi / 2, 0, 3) == pytest.approx((2, 1))


@given(st.floats(-3.14, 3.14))
def test_a_quaternion_about_z_gives_its_angle(yaw):
    assert yaw_of(0, 0, math.sin(yaw / 2), math.cos(yaw / 2)) == pytest.approx(yaw, abs=1e-12)
