"""Poor starts, the end of an open track, and reversing."""

import math

import pytest
from support.runs import drive

from pursuit_lab.errors import InputError
from pursuit_lab.track.path import Track

pytestmark = pytest.mark.slow

STRAIGHT = Track([(0, 0), (100, 0)])
BACKWARDS = Track([(-x, 0) for x in range(12)], speeds=[-1.4] * 12)


@pytest.mark.parametrize("controller", ["pure_pursuit", "plain_pursuit", "stanley", "mpc", "adaptive", "pd"])
@pytest.mark.parametrize("start", [(0, 3, 0), (0, 0, 0.9), (5, 2, -1.5)])
def test_a_poor_start_is_recovered_from_and_full_speed_follows(controller, start):
    record = drive("gem", controller, track=STRAIGHT, start=start)
    assert record.result.finished and record.trace["v"].max() > 8


@pytest.mark.parametrize("controller", ["pure_pursuit", "stanley"])
def test_a_car_that_faces_the_wrong_way_turns_round(controller):
    assert drive("gem", controller, track=STRAIGHT, start=(10, -3, 3.1)).result.finished


@pytest.mark.parametrize("controller", ["pure_pursuit", "stanley", "mpc", "adaptive"])
def test_a_start_a_little_off_the_line_is_not_slowed(controller):
    on, off = (drive("gem", controller, track=STRAIGHT, start=start).result for start in ((0, 0, 0), (0, 0.5, 0.1)))
    assert off.time_s == pytest.approx(on.time_s, abs=0.1)


def test_pd_stops_at_the_end_of_an_open_track():
    record = drive("pioneer", "pd", track=Track([(0, 0), (3, 0), (3, 2)]))
    assert record.result.finished and math.dist((record.trace["x"][-1], record.trace["y"][-1]), (3, 2)) < 0.25


@pytest.mark.parametrize("controller", ["pure_pursuit", "mpc", "adaptive"])
@pytest.mark.parametrize("start", [None, (0, 0, 0)])
def test_negative_speeds_are_driven_in_reverse(controller, start):
    record = drive("gem", controller, track=BACKWARDS, start=start)
    assert record.result.finished and record.trace["v"].max() <= 0 and record.trace["x"][-1] < -10.5


def test_backing_out_and_then_driving_on():
    track = Track([(0, 0), (-3, 0), (-6, 0), (0, 0.3), (9, 1)], speeds=[-1, -1, -1, 2, 2])
    record = drive("gem", "pure_pursuit", track=track)
    assert record.result.finished and record.trace["v"][50] < 0 < record.trace["v"][-1]


@pytest.mark.parametrize("controller", ["pd", "stanley"])
def test_a_law_that_cannot_reverse_says_so(controller):
    with pytest.raises(InputError, match="reverse"):
        drive("gem", controller, track=BACKWARDS)
