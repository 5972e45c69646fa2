import math

import numpy as np
import pytest
from support.runs import drive, scenario_of, shared_track

from pursuit_lab.control import pd, pure_pursuit
from pursuit_lab.control.turn_and_pursue import get_control
from pursuit_lab.geometry import Point, Pose
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

CUSP = [(0, 0), (5, 0), (2, 0.1)]


def pursuer(points, **params):
    return pure_pursuit.Controller(scenario_of("gem", track=Track(points), settings=params).task())


@pytest.mark.parametrize(("assignment", "limit_s"), [("pioneer", 45), ("gem", 90)])
def test_the_reference_finishes_in_time(assignment, limit_s):
    assert drive(assignment).result.time_s < limit_s


def test_the_pioneer_keeps_its_limits_through_hairpins_and_to_a_goal_straight_behind():
    result = drive("pioneer", track="hairpins").result
    assert result.finished and result.saturated_steps == 0


def test_the_gem_laps_a_real_course():
    assert drive("gem", track=str(shared_track("gem_course.csv"))).result.finished


def test_small_bearings_follow_the_arc_and_large_ones_turn_on_the_spot():
    v, w = get_control(Pose(0, 0, 0), Point(4, 0.5))
    assert w == pytest.approx(v * 2 * 0.5 / 16.25) and v > 0
    slow, fast = get_control(Pose(0, 0, 0), Point(4, -2)), get_control(Pose(0, 0, 0), Point(-4, -0.1))
    assert slow[0] == fast[0] == 0 and fast[1] < slow[1] < 0


def test_the_pd_errors_are_in_the_reference_frame_and_wrapped():
    errors = pd.tracking_errors(State(0, 0, 0, 3.13, v=4), -2, 1, -3.13, 10)
    assert errors == pytest.approx((1.988, -1.023, 0.023, 6), abs=1e-3)


def test_the_gem_slides_off_when_too_fast_for_the_bends():
    record = drive("gem", settings={"speed": 25, "k_x": 1})
    assert record.result.outcome == "off_track"
    assert record.scenario.scene.vehicle.sliding(record.trace)[-30:].any()


@pytest.mark.parametrize("controller", ["pd", "pure_pursuit"])
def test_a_car_pulls_away_when_the_first_speed_is_zero(controller):
    assert drive("gem", controller, track=Track([(0, 0), (5, 0), (10, 0)], speeds=[0, 1, 2])).result.finished


@pytest.mark.parametrize("controller", ["pd", "pure_pursuit"])
def test_a_waypoint_inside_the_turning_circle_is_not_orbited(controller):
    result = drive("gem", controller, track=Track([(0, 1), (10, 1)]), start=(0, 0, 0), settings={"speed": 2}).result
    assert result.time_s < 15


@pytest.mark.parametrize("controller", ["turn_and_pursue", "pure_pursuit"])
def test_a_differential_drive_goes_to_a_cusp_first(controller):
    record = drive("pioneer", controller, track=Track(CUSP))
    assert record.result.finished and record.trace["x"].max() > 4.75


def test_a_car_reverses_at_a_cusp_or_the_cusp_is_named():
    record = drive("gem", "pure_pursuit", track=Track(CUSP))
    assert record.result.finished and record.trace["x"].max() > 4.75 and record.trace["v"].min() < 0
    assert "cusp at (5, 0)" in drive("gem", "pd", track=Track(CUSP)).result.detail


def test_progress_is_kept_where_the_path_crosses_itself():
    track = Track([(0, 0), (10, 0), (10, 5), (5, 5), (5, -5)])
    record = drive(
        "pioneer", "pure_pursuit", track=track, start=(0, 0.05, 0), settings={"lookahead": 0.3, "speed": 0.6}
    )
    assert record.result.finished and np.abs(np.diff(record.trace["s"])).max() < 0.5


def test_it_stops_at_the_end_with_the_wheels_nearly_straight():
    assert pursuer([(0, 0), (5, 0)], lookahead=2).step(State(0, 4.98, 0.02, 0)) is None
    assert abs(pursuer([(0, 0), (5, 0)], lookahead=2).step(State(0, 4.85, 0.02, 0))[1]) < math.radians(2)


def test_after_overshooting_the_end_it_stays_done():
    controller = pursuer([(0, 0), (5, 0)], lookahead=2)
    assert [controller.step(State(0, x, 0, 0)) is None for x in (4, 5.3, 5.3, 4.5)] == [False, True, True, True]


@pytest.mark.parametrize("behind_m", [1e-17, 1e-14, 1e-6])
def test_the_gem_drives_off_from_a_rounding_error_behind_the_start_line(behind_m):
    controller = pd.Controller(scenario_of("gem", settings={"k_x": 1, "k_v": 1}).task())
    assert controller.step(State(0.0, -behind_m, -98.0, 0.0, 0.0, 0.0, 0.0, 0.0))[0] > 0
