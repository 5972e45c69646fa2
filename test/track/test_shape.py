import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from support.tracks import circuit

from pursuit_lab.track import shape
from pursuit_lab.track.io.read import load_track
from pursuit_lab.track.io.write import save_track
from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile


def track_of(count=300, size_m=60.0, closed=True):
    line = circuit(count, size_m, 1.0 if closed else 0.6)
    points, widths = np.column_stack([line["x"], line["y"]]), np.column_stack([line["right"], line["left"]])
    return Track(points, closed, line["v"], widths)


tracks = st.builds(track_of, st.integers(8, 300), st.floats(1, 300), st.booleans())


def distances(points, track):
    return cKDTree(shape.resampled(track, track.length / 100_000).line).query(points)[0]


@given(tracks)
def test_a_saved_track_reads_back_point_for_point(tmp_path, track):
    save_track(track, tmp_path / "clean.csv")
    again = load_track(str(tmp_path / "clean.csv"))
    assert again.closed == track.closed
    for name in ("xy", "speeds", "widths"):
        assert getattr(again, name) == pytest.approx(getattr(track, name), abs=1e-6)


@given(tracks)
def test_reversing_keeps_the_road_where_it_is(track):
    back = shape.reversed_track(track)
    assert shape.reversed_track(back).to_dict() == track.to_dict()
    assert cKDTree(back.edges()[1]).query(track.edges()[0])[0].max() < 1e-6
    assert back.xy[0].tolist() == track.xy[0 if track.closed else -1].tolist()


@settings(max_examples=20)
@given(tracks)
def test_resampling_spaces_points_evenly_on_the_same_line(track):
    even = shape.resampled(track, track.length / 500)
    assert len(even.lengths) == 500 and np.median(even.lengths) == pytest.approx(track.length / 500, rel=0.01)
    assert distances(even.xy, track).max() < track.length / 100_000


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("count", [600, 4000])  # the longer is fitted in parts
def test_smoothing_brings_a_noisy_line_nearer_the_true_one(closed, count):
    true = track_of(count, count / 10, closed)
    noisy = true.replace(points=true.xy + np.random.default_rng(0).normal(0, 0.05, true.xy.shape))
    smooth = shape.smoothed(noisy, 0.05)
    assert distances(smooth.xy, true).mean() < 0.5 * distances(noisy.xy, true).mean()
    assert np.abs(smooth.turns).max() < 0.3 * np.abs(noisy.turns).max()


def test_smoothing_by_0_passes_through_every_waypoint():
    square = Track([(0, 0), (10, 0), (10, 10), (0, 10)], closed=True)
    smooth = shape.smoothed(square, 0)
    assert distances(square.xy, smooth).max() < 1e-3 and np.abs(smooth.turns).max() < 0.05


def test_a_cusp_survives_smoothing_and_resampling():
    track = Track([(0, 0), (5, 0), (2, 0.1)])
    for changed in (shape.smoothed(track), shape.resampled(track, 0.7)):
        assert changed.xy[changed.cusps].tolist() == [[5, 0]]


@pytest.mark.parametrize("closed", [True, False])
def test_untangling_cuts_out_a_detour_within_its_reach_and_keeps_a_longer_one(closed):
    true = track_of(2000, 10, closed)
    spur = true.xy[700] + np.outer(np.sin(np.linspace(0, np.pi, 60)), true.normals[700])
    tangled = Track(np.insert(true.xy, 700, spur, axis=0), closed)
    assert shape.untangled(tangled, 2).length == pytest.approx(true.length, abs=0.3)
    assert shape.untangled(tangled, 0.4).length > true.length + 1.1  # it loses only 0.4 m of its tip


def test_on_a_circle_the_speed_is_what_the_grip_allows():
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = Track(20 * np.column_stack([np.cos(angle), np.sin(angle)]), closed=True)
    assert speed_profile(circle, SpeedLimits(30, 5, 2, 3)) == pytest.approx([10] * 200, rel=1e-3)


@given(tracks, st.builds(SpeedLimits, *[st.floats(0.5, 20)] * 4))
def test_a_profile_keeps_within_every_limit(track, limits):
    speeds = np.array(speed_profile(track, limits))
    rates = np.diff(np.resize(speeds, len(track.line)) ** 2) / (2 * track.lengths)
    assert speeds.min() > 0 and speeds.max() <= limits.max_speed_mps
    assert (speeds**2 * np.abs(track.curvatures())).max() <= limits.lateral_mps2 + 1e-9
    assert -limits.brake_mps2 - 1e-9 <= rates.min() and rates.max() <= limits.accel_mps2 + 1e-9
