import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuit_lab.track.lookahead import goal_point
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress, locate

pytestmark = pytest.mark.slow


def circle(radius, count):
    angles = np.linspace(0, math.tau, count, endpoint=False)
    return Track(radius * np.column_stack([np.cos(angles), np.sin(angles)]), closed=True)


def goal(points, x, y, lookahead):
    return goal_point(Progress(Track(points), x, y), x, y, lookahead)


def test_progress_stays_on_the_first_leg_where_the_path_crosses_itself():
    progress = Progress(Track([(0, 0), (10, 0), (10, 5), (5, 5), (5, -5)]), 0, 0)
    for x in np.arange(0, 7, 0.1):
        assert progress.update(x, 0.05) == pytest.approx(0.05)
        assert progress.s == pytest.approx(x)


@given(st.integers(8, 400), st.floats(-1, 1), st.floats(0.01, 0.2))
def test_progress_agrees_with_a_search_of_the_whole_loop(count, aside, stride):
    track = circle(10, count)
    progress = Progress(track, 10, 0)
    for angle in np.arange(0.01, 14, stride):
        x, y = (10 + aside) * math.cos(angle), (10 + aside) * math.sin(angle)
        offset = progress.update(x, y)
        assert abs(offset) == pytest.approx(math.dist((x, y), track.pose_at(locate(track, x, y))[:2]), abs=2e-3)
        assert progress.s == pytest.approx(angle / math.tau * track.length, abs=0.5)


@given(st.integers(0, 1000))
def test_progress_is_not_trapped_by_a_jittery_recording(seed):
    points = np.column_stack([np.arange(0, 10, 0.02), np.zeros(500)]) + np.random.RandomState(seed).normal(
        0, 0.015, (500, 2)
    )
    progress = Progress(Track(points), 0, 0, s=0)
    assert max(abs(progress.update(x, 0.1)) for x in np.arange(0, 9.9, 0.01)) < 0.35


def test_a_cusp_is_passed_only_by_going_to_it():
    track = Track([(0, 0), (5, 0), (2, 0.1)])
    progress = Progress(track, 0, 0)
    for x in np.arange(0, 4.5, 0.05):
        progress.update(x, 0.09)
        assert progress.s < 4.5
    for x in [*np.arange(4.5, 4.9, 0.05), *np.arange(4.9, 2.99, -0.05)]:
        progress.update(x, 0.0)
    assert progress.s == pytest.approx(7, abs=0.06)


def test_the_goal_is_the_same_however_often_it_is_asked_for():
    progress = Progress(Track([(0.5 * i, 0) for i in range(40)]), 1, 0.2)
    goals = {(progress.update(1, 0.2), goal_point(progress, 1, 0.2, 2)) for _ in range(100)}
    assert len(goals) == 1


def test_the_goal_goes_round_a_corner():
    assert goal([(0, 0), (10, 0), (10, 10)], 9, 0, 2) == pytest.approx((10, math.sqrt(3)))


def test_from_far_away_the_goal_is_on_the_path_and_not_on_its_extension():
    assert goal([(0, 0), (10, 0)], -5, 5, 1) == pytest.approx((0, 0))


@given(st.floats(0, 6.28), st.floats(-0.9, 0.9), st.floats(1, 8))
def test_the_goal_is_exactly_one_lookahead_away_and_ahead(angle, aside, lookahead):
    x, y = (10 + aside) * math.cos(angle), (10 + aside) * math.sin(angle)
    gx, gy = goal_point(Progress(circle(10, 90), x, y), x, y, lookahead)
    assert math.hypot(gx - x, gy - y) == pytest.approx(lookahead)
    assert math.hypot(gx, gy) == pytest.approx(10, abs=0.01)
    assert x * gy - y * gx > 0


def test_a_circle_has_the_curvature_of_its_radius():
    assert circle(20, 100).curvatures() == pytest.approx(1 / 20, rel=1e-3)
    assert circle(20, 100).curvatures(span_m=7) == pytest.approx(1 / 20, rel=1e-3)
