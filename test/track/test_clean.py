"""What recording leaves behind goes, and what was meant stays."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import drive
from support.tracks import circuit, csv, read, recording, table

from pursuit_lab.errors import InputError


@pytest.mark.parametrize("drift", [0, 0.7, 0.95])
@pytest.mark.parametrize(
    ("size_m", "step_m", "noise_m"), [(5, 0.05, 0.002), (5, 0.01, 0.02), (50, 0.5, 0.1), (50, 0.1, 0.3), (200, 10, 1)]
)
def test_a_noisy_log_with_stops_and_a_tail_is_one_smooth_lap(tmp_path, size_m, step_m, noise_m, drift):
    points, length_m = recording(size_m, step_m, noise_m, drift)
    track, notes = read(tmp_path, csv(points))
    assert track.closed and not track.cusps and track.length == pytest.approx(length_m, rel=0.015)
    assert "standing still and jitter" in notes and "past it" in notes


@pytest.mark.parametrize(
    ("assignment", "size_m", "step_m", "noise_m"),
    [("gem", 60, 0.3, 0.1), ("kart", 15, 0.1, 0.03), ("f1tenth", 8, 0.03, 0.01), ("pioneer", 3, 0.02, 0.01)],
)
def test_a_log_without_speeds_gets_a_profile_that_the_reference_drives(tmp_path, assignment, size_m, step_m, noise_m):
    track, _ = read(tmp_path, csv(recording(size_m, step_m, noise_m, drift=0.7)[0]))
    result = drive(assignment, track=track).result
    assert result.finished, result.detail


def test_of_several_laps_the_first_is_kept_unless_the_track_is_said_to_be_open(tmp_path):
    points, length_m = recording(20, 0.2, 0.01, laps=1.9)
    assert read(tmp_path, csv(points))[0].length == pytest.approx(length_m, rel=0.01)
    assert read(tmp_path, csv(points), closed=False)[0].length == pytest.approx(1.9 * length_m, rel=0.01)


def test_a_stray_fix_and_an_unset_first_pose_are_dropped(tmp_path):
    lap = circuit()
    points = np.column_stack([lap["east"], lap["north"]])
    track, notes = read(tmp_path, csv([(0, 0), *points[:99], points[99] + 500, *points[99:]]), columns="x,y")
    assert np.array_equal(track.xy, points) and "Dropped 2 stray points" in notes


def test_a_short_stop_in_a_short_log_leaves_no_cusp(tmp_path):
    lap = circuit(80)
    points = np.column_stack([lap["x"], lap["y"]])
    stop = points[30] + np.random.default_rng(1).normal(0, 0.3, (12, 2))
    track, _ = read(tmp_path, csv([*points[:30], *stop, *points[31:]]))
    assert np.abs(track.turns).max() < 1 and len(track.xy) <= 81


def test_a_log_that_first_rolls_back_a_little_starts_the_way_it_goes(tmp_path):
    x = np.concatenate([np.zeros(30) + 1e-4 * np.arange(30), [-0.1, -0.2], np.arange(-0.15, 20, 0.05)])
    assert read(tmp_path, csv(zip(x, 0 * x)))[0].start == pytest.approx((-0.2, 0, 0))


def test_a_parked_vehicles_jitter_is_no_track(tmp_path):
    with pytest.raises(InputError, match="fewer than two distinct points"):
        read(tmp_path, csv(np.random.default_rng(0).normal((12, 7), 0.02, (500, 2))))


@pytest.mark.parametrize("step_m", [0.02, 0.5])
def test_a_cusp_is_kept(tmp_path, step_m):
    out, back = np.arange(0, 20, step_m), np.arange(0, 6, step_m)
    points = [*zip(out, 0 * out), *zip(20 - back, 0.03 * back)]
    track, _ = read(tmp_path, csv(points))
    assert track.xy[track.cusps].tolist() == [[20, 0]] and len(track.xy) == len(points)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.floats(1, 8), st.floats(-3.1, 3.1)), min_size=1, max_size=140), st.floats(0.5, 20))
def test_sparse_waypoints_stay_where_they_were_put(tmp_path, legs, scale):
    lengths, turns = np.array(legs).T
    steps = scale * lengths * np.exp(1j * np.cumsum(turns))
    points = np.append(0, np.cumsum(steps))
    points = np.column_stack([points.real, points.imag])
    assert np.array_equal(read(tmp_path, csv(points), closed=False)[0].xy, points)


@pytest.mark.parametrize(
    ("points", "closed", "said"),
    [
        ([(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)], True, "--open"),
        ([(0, 0), (10, 0), (10, 10), (0, 10)], False, "--closed"),
        ([(0, 0), (10, 0), (10, 5), (5, 5), (5, -5)], False, "Open"),
        ([(0, 0), (5, 0), (10, 0), (5, 0), (0, 0)], False, "Open"),
        ([(0, 0), (5, 0), (2, 0.1)], False, "Open"),
        ([(np.cos(turn), np.sin(turn)) for turn in np.arange(12) * np.pi / 6], True, "--open"),
    ],
)
def test_open_or_closed_is_decided_and_told(tmp_path, points, closed, said):
    track, notes = read(tmp_path, csv(points))
    assert track.closed == closed and said in notes
    assert read(tmp_path, csv(points), closed=not closed)[0].closed != closed


def test_a_figure_of_eight_that_starts_at_its_crossing_keeps_both_halves(tmp_path):
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    track, _ = read(tmp_path, csv(zip(20 * np.sin(angle), 10 * np.sin(2 * angle))))
    assert track.closed and len(track.xy) == 200


@given(st.floats(1, 500), st.integers(30, 400), st.sampled_from([0.5, 0.8, 1.0]))
def test_a_planned_line_of_any_size_is_untouched(tmp_path, size_m, count, share):
    line = circuit(count, size_m, share)
    track, _ = read(tmp_path, "x_m,y_m\n" + table(line, "x y"))
    assert track.closed == (share == 1)
    assert track.xy == pytest.approx(np.column_stack([line["x"], line["y"]]), abs=1e-6)
