import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.runs import controller_file, drive, scenario_of

from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import State

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]
RADIUS = 30
ANGLES = np.linspace(0, math.tau, 120, endpoint=False)
RING = Track(RADIUS * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), closed=True)


def judge_ring(times, turns, radius=RADIUS, dt=0.07, **rules):
    """Judge a vehicle that has gone round RING by `turns` at those `times`."""
    scenario = scenario_of("gem", track=RING)
    judge = replace(scenario.rules, **rules).judge(scenario.scene)
    for t in np.arange(0, times[-1], dt).tolist():
        angle = math.tau * np.interp(t, times, turns)
        if judge.observe(State(t, radius * math.cos(angle), radius * math.sin(angle), 0, v=5)):
            break
    return judge


def test_each_lap_is_timed_from_the_last_crossing():
    judge = judge_ring([0, 20, 38, 57, 76], [0, 1, 2, 3, 4], laps=3)
    assert judge.laps_s == pytest.approx([20, 18, 19], abs=0.01)
    assert judge.verdict.time_s == pytest.approx(57, abs=0.01)


def test_a_flying_lap_leaves_out_the_lap_from_rest():
    assert judge_ring([0, 20, 38, 56], [0, 1, 2, 3], flying=True).verdict.time_s == pytest.approx(18, abs=0.01)


def test_reversing_over_the_line_and_crossing_it_again_is_no_lap():
    assert judge_ring([0, 1, 3, 6], [0, 0.02, -0.02, 0.05]).laps_s == []
    assert len(judge_ring([0, 20, 22, 25], [0, 1.02, 0.98, 1.05], laps=2).laps_s) == 1


def test_a_lap_the_wrong_way_round_is_no_lap():
    assert judge_ring([0, 30], [0, -1.5]).verdict.outcome == "stuck"


@given(st.floats(-5.45, 5.45), st.floats(8, 40), st.floats(0.01, 0.1))
def test_the_crossing_is_interpolated_anywhere_across_the_road(aside, lap_s, dt):
    assert judge_ring([0, 2 * lap_s], [0, 2], RADIUS + aside, dt).laps_s == pytest.approx([lap_s], abs=1e-3)


@pytest.mark.parametrize(("aside", "side"), [(5.6, "right"), (-5.6, "left")])
def test_past_the_edge_is_off_the_track(aside, side):
    verdict = judge_ring([0, 20], [0, 1], RADIUS + aside).verdict
    assert verdict.outcome == "off_track" and side in verdict.detail


@pytest.mark.parametrize("closed", [True, False])
def test_a_path_that_ends_at_its_start_must_be_driven(closed):
    record = drive("pioneer", track=Track(SQUARE, closed))
    assert record.result.finished
    assert np.abs(record.trace["v"]).sum() * 0.02 == pytest.approx(40, abs=1)


def test_cutting_across_the_infield_never_finishes(tmp_path):
    cut = controller_file(tmp_path, "return 8.0, 0.05")  # a circle back to the line
    result = drive("gem", cut).result
    assert (result.outcome, result.time_s) == ("off_track", None) and "Left the road on the left" in result.detail


def test_going_straight_to_the_last_waypoint_names_the_one_missed(tmp_path):
    step = """
    from pursuit_lab.control.turn_and_pursue import get_control
    goal = self.task.track.points[-1]
    return get_control(seen, goal) if math.hypot(goal.x - seen.x, goal.y - seen.y) > 0.2 else None
    """
    result = drive("pioneer", controller_file(tmp_path, step)).result
    assert result.outcome == "stopped_early" and "waypoint 2 of 9" in result.detail


@pytest.mark.parametrize("assignment", ["gem", "pioneer"])
@pytest.mark.parametrize(("step", "outcome"), [("return 0, 0", "stuck"), ("return None", "stopped_early")])
def test_going_nowhere_ends_the_run(tmp_path, assignment, step, outcome):
    assert drive(assignment, controller_file(tmp_path, step)).result.outcome == outcome


def test_crawling_runs_out_of_time(tmp_path):
    result = drive("gem", controller_file(tmp_path, "return 0.1, 0"), track=Track([(0, 0), (20, 0)])).result
    assert (result.outcome, result.steps) == ("timeout", 7000)  # 30 s, plus 20 m at 0.5 m/s


def test_the_robot_must_say_that_it_is_done(tmp_path):
    stay = controller_file(tmp_path, "return (0.5 if seen.x < 1.9 else 0), 0")
    result = drive("pioneer", stay, track=Track([(0, 0), (2, 0)])).result
    assert result.outcome == "stuck" and "never returned None" in result.detail


def test_the_robot_must_rest_near_the_last_waypoint(tmp_path):
    late = controller_file(tmp_path, "return (1, 0) if seen.x < 3 else None")
    assert "from the last waypoint" in drive("pioneer", late, track=Track([(0, 0), (2, 0)])).result.detail


def test_the_error_is_the_distance_from_the_line(tmp_path):
    result = drive(
        "gem", controller_file(tmp_path, "return 5, 0"), track=Track([(0, 0), (50, 0)]), start=(0, -2, 0)
    ).result
    assert (result.mean_error_m, result.std_error_m, result.max_error_m) == pytest.approx((2, 0, 2))


def test_the_nose_touching_a_wall_is_a_collision(tmp_path):
    record = drive("gem", controller_file(tmp_path, "return 2, 0"), walls=Walls([(10, -100, 10, -96)]))
    assert record.result.outcome == "collision"
    assert record.trace["x"][-1] == pytest.approx(10 - 2.2, abs=0.03)
