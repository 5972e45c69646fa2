import json
import math
from dataclasses import replace

import numpy as np
import pytest
from support.runs import controller_file, drive, pursuit_json, scenario_of

from pursuit_lab.control import aido
from pursuit_lab.control.observations import LineSegment
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import Record
from pursuit_lab.track.tiles import TileMap
from pursuit_lab.vehicle.base import State

pytestmark = pytest.mark.slow

CLEAN = {"segment_noise": 0, "dropout": 0, "false_segments": 0, "camera_delay_s": 0}


def frames(count, seed=0, **settings):
    """What a robot sees that stands in its lane, facing along a long straight."""
    scenario = scenario_of("duckiebot", settings=settings)
    observe = scenario.sensor.observer(scenario.scene, seed)
    return [observe(State(step * 0.02, 0.7, 0.2925 - 0.129, 0)) for step in range(count)]


@pytest.mark.parametrize(("reverse", "radius"), [(False, 0.4215), (True, 0.1635)])
def test_the_lane_has_the_radii_of_the_road(reverse, radius):
    track = scenario_of("duckiebot", track="small_loop", reverse=reverse).scene.track
    assert track.length == pytest.approx(4 * 0.585 + math.tau * radius, rel=1e-3)
    assert track.turns.sum() == pytest.approx(-math.tau if reverse else math.tau)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["straight/E", "grass"]], "leads nowhere"),
        ([["4way"]], "Junctions"),
        ([["straight"]], "/N"),
        ([["grass"]], "no road"),
    ],
)
def test_a_map_that_is_no_loop_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        TileMap(rows).lane()


def test_the_camera_sees_the_lines_where_they_are_and_no_pose():
    seen = frames(1, **CLEAN, range_m=0.75)[0]  # the far edge comes into view only there
    assert not hasattr(seen, "x") and not hasattr(seen, "theta")
    assert {(each.color, round(each.y1, 3)) for each in seen.segments} == {
        ("yellow", 0.129),
        ("white", -0.134),
        ("white", 0.392),
    }


def test_the_field_of_view_is_the_cameras():
    sensor = scenario_of("duckiebot").sensor
    nearest = 0.066 + 0.108 / math.tan(math.radians(19.15 + 37.5))
    axis = 0.108 / math.tan(math.radians(19.15))  # where the picture's middle row meets the ground
    half_width = math.hypot(axis, 0.108) * math.tan(math.radians(37.5)) * 4 / 3
    x = np.array([nearest - 0.002, nearest + 0.002, axis + 0.066, axis + 0.066, -0.3])
    y = np.array([0, 0, half_width - 0.002, half_width + 0.002, 0])
    assert sensor.in_view(x, y).tolist() == [False, True, True, False, False]


@pytest.mark.parametrize(("pitch", "field"), [(0.33, 1.3), (0.45, 0.6), (1.4, 2.0), (0.0, 0.8)])
def test_a_picture_holds_the_segments_that_a_pinhole_projects_into_it(pitch, field):
    """The second camera does not see the horizon, and the third sees the ground behind itself."""
    camera = {"camera_pitch_rad": pitch, "vertical_field_rad": field}
    scene = scenario_of("duckiebot").scene
    ends = np.vstack([each.centre_lines for each in scene.markings if each.paint != "dark"])
    x, y = ends[..., 0] - 0.7, ends[..., 1] - (0.2925 - 0.129)
    depth = (x - 0.066) * math.cos(pitch) + 0.108 * math.sin(pitch)
    up = (x - 0.066) * math.sin(pitch) - 0.108 * math.cos(pitch)
    half = depth * math.tan(field / 2)
    inside = (abs(up) <= half) & (abs(y) <= half * 1.33333) & (np.hypot(x, y) <= 0.6)
    expected = sorted(zip(*(np.round(each[inside.all(axis=1)].sum(axis=1), 6) for each in (x, y))))
    seen = frames(1, **CLEAN, **camera)[0].segments
    assert expected and sorted((round(s.x1 + s.x2, 6), round(s.y1 + s.y2, 6)) for s in seen) == expected
    assert (scenario_of("duckiebot", settings=camera).sensor.in_view(x, y) == inside).all()


def test_pictures_come_at_30_hz_and_late():
    seen = frames(501, camera_delay_s=0.1)
    assert seen[4].segments == () and len({each.stamp for each in seen[5:-1]}) in (297, 298)
    assert min(each.t - each.stamp for each in seen[5:]) == pytest.approx(0.1)


def test_dropouts_and_false_segments_come_at_their_rates_and_follow_the_seed():
    def mean_count(**settings):
        return np.mean([len(each.segments) for each in frames(600, **{**CLEAN, **settings})])

    assert mean_count(dropout=0.5) == pytest.approx(mean_count() / 2, rel=0.06)
    assert mean_count(false_segments=3) - mean_count() == pytest.approx(3, abs=0.4)
    assert frames(9, seed=1) == frames(9, seed=1) != frames(9, seed=2)


def test_the_published_law():
    near, far = LineSegment("yellow", 0.4, 0, 0.4, 0), LineSegment("yellow", 1.4, 0, 1.4, 0)  # weights 1 and 1/2
    white = LineSegment("white", 0.3, -0.1, 0.3, -0.1)
    assert aido.pursuit_point([near, far, white]) == pytest.approx(((0.4 + 0.7) / 1.5, -0.15))
    assert aido.pursuit_point([white]) == pytest.approx((0.3, 0.05))
    assert aido.pursue(0.4, 0.3) == pytest.approx((0.35, 4 * 2.4 * 0.35))
    assert aido.pursue(0.1, 0) == pytest.approx((0.28 * 0.87, 0))
    blind = frames(1)[0]
    assert aido.Controller(scenario_of("duckiebot").task()).step(blind) == (0.1, 0)


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("track", ["small_loop", "bend_loop", "zigzag_loop"])
def test_the_reference_survives_near_the_lanes_centre(track, reverse):
    result = drive("duckiebot", track=track, reverse=reverse, seed=7).result
    assert result.finished and result.scores["median_deviation_m"] < 0.03 and result.scores["lane_distance_m"] > 28


def test_the_reference_learns_its_wheels_and_needs_to():
    faulty = {"wheel_gain_error": -0.15, "delay_s": 0.25}
    record = drive("duckiebot", settings=faulty)
    assert record.result.finished and record.signals["wheel gain error"][-1, 1] == pytest.approx(-0.15, abs=0.01)
    assert not drive("duckiebot", settings={**faulty, "calibration_rate": 0}).result.finished


def test_the_four_scores_of_driving_straight_on(tmp_path):
    start = (0.8, 0.2925 - 0.129, math.radians(-10))
    record = drive("duckiebot", controller_file(tmp_path, "return 0.2, 0"), start=start)
    scores, sine = record.result.scores, math.sin(math.radians(10))
    assert record.result.outcome == "off_track"
    assert scores["lane_distance_m"] == pytest.approx(0.11 / math.tan(math.radians(10)), abs=0.01)
    assert scores["outside_lane_s"] == pytest.approx(0.048 / sine / 0.2, abs=0.04)
    assert scores["survival_s"] == pytest.approx(0.158 / sine / 0.2 + 0.15 + 0.2, abs=0.04)
    assert (
        Record.from_dict(json.loads(json.dumps(record.to_dict())), "run").scenario.scene.tiles
        == record.scenario.scene.tiles
    )
    assert (
        replace(record.scenario, scene=replace(record.scenario.scene, tiles=None)).rules_hash
        != record.scenario.rules_hash
    )


def test_the_study_shows_the_reference_surviving_where_the_published_law_does_not(tmp_path):
    cells = pursuit_json("study", "duckiebot", "--quick", "--out", tmp_path)["cells"]
    survival = {(cell["controller"], cell["fault"], cell["amount"]): cell["survival_s"] for cell in cells}
    assert survival["aido", "delay_s", 0.3] < 60 == survival["lane_pursuit", "delay_s", 0.3]
    assert (tmp_path / "survival.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.ros
def test_gazebo_covers_the_same_lane_distance():
    builtin, gazebo = (drive("duckiebot", sim=sim).result for sim in ("builtin", "gazebo"))
    assert gazebo.finished
    assert gazebo.scores["lane_distance_m"] == pytest.approx(builtin.scores["lane_distance_m"], rel=0.05)
