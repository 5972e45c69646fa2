"""The camera's pictures, its calibration, and what a run keeps of them."""

import gzip
import io
import math
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from support.runs import pursuit

import pursuit_lab as pl
from pursuit_lab.control.parts.lane_follower import LaneFollower, fit_segments
from pursuit_lab.estimation.camera import Camera
from pursuit_lab.pictures import MAX_OVERLAYS, POINT, Overlays, unpacked
from pursuit_lab.report.replay import COLOUR_STEP, replay_data
from pursuit_lab.sim.sensors.camera import ROAD, WHITE, WHITE_THING, YELLOW, YELLOW_THING, Renderer
from pursuit_lab.track.tiles import WHITE_WIDTH_M, YELLOW_WIDTH_M

NAME = "duckiebot-camera"


def on_the_ground(homography, pixels):
    ahead, left, w = homography @ np.column_stack([pixels, np.ones(len(pixels))]).T
    return np.column_stack([ahead / w, left / w])


def opened(png):
    return np.array(Image.open(io.BytesIO(b64decode(png))), int)


def test_the_homography_agrees_with_trigonometry_for_any_mount():
    random = np.random.RandomState(0)
    for field, height, ahead, pitch in random.uniform((0.5, 0.05, -0.1, 0.1), (1.4, 0.5, 0.2, 0.8), (50, 4)):
        homography = Camera(160, 120, field, height, ahead, pitch).homography
        middle, bottom, left = on_the_ground(homography, [(79.5, 59.5), (79.5, 119.5), (19.5, 59.5)])
        assert middle == pytest.approx((ahead + height / math.tan(pitch), 0))
        assert bottom == pytest.approx((ahead + height / math.tan(pitch + field / 2), 0))
        assert left == pytest.approx((middle[0], height / math.sin(pitch) * math.tan(field / 2)))
        horizon = 59.5 - 60 * math.tan(pitch) / math.tan(field / 2)
        assert homography[2] @ (5, horizon - 1, 1) < 0 < homography[2] @ (5, horizon + 1, 1)


@pytest.mark.parametrize("reverse", [False, True])
def test_the_paint_in_a_picture_lies_where_the_map_has_it(reverse):
    session = pl.make(NAME, track="zigzag_loop", reverse=reverse)
    scenario, track = session.scenario, session.task.track
    renderer, seen = Renderer(scenario.sensor, scenario.scene, 1), {YELLOW: 0, WHITE: 0}
    lines = {each.paint: each.centre_lines for each in scenario.scene.markings}
    for index in range(0, len(track.xy), 17):
        pose = (*track.xy[index], track.headings[index])
        materials = renderer.materials(pose)
        for paint, name, width in ((YELLOW, "yellow", YELLOW_WIDTH_M), (WHITE, "white", WHITE_WIDTH_M)):
            pixels = np.argwhere(materials[60:] == paint)[::9, ::-1] + (0, 60)
            along = np.linspace(*lines[name].transpose(1, 0, 2), 12).reshape(-1, 2)
            for point in on_the_ground(session.task.camera.homography, pixels):
                assert np.hypot(*(along - pl.to_world(*pose, *point)).T).min() < width / 2 + 0.005
            seen[paint] += len(pixels)
    assert min(seen.values()) > 100


def test_the_seed_varies_the_light_its_colour_the_wear_and_the_clutter():
    scenario = pl.make(NAME).scenario
    roads, whites, things = [], [], set()
    for seed in range(8):
        renderer = Renderer(scenario.sensor, scenario.scene, seed)
        picture, materials = renderer.picture(scenario.scene.start), renderer.materials(scenario.scene.start)
        assert not np.array_equal(picture, renderer.picture(scenario.scene.start, 1))  # fresh noise
        roads.append(picture[materials == ROAD].mean(axis=0))
        whites.append((materials == WHITE).sum())
        things |= set(materials[36:].ravel().tolist())  # below the horizon
    red, green, blue = np.transpose(roads)
    assert green.max() > 1.5 * green.min() and np.ptp(red / blue) > 0.1 and min(whites) < 0.95 * max(whites)
    assert {WHITE_THING, YELLOW_THING} <= things


def test_seen_has_a_picture_and_a_track_without_paint_is_refused():
    seen = pl.make(NAME).reset()
    assert seen._fields == ("t", "image") and (seen.image.shape, seen.image.dtype) == ((120, 160, 3), np.uint8)
    with pytest.raises(pl.InputError, match="painted lines"):
        pl.make(NAME, track="hall_circuit").reset()


def test_segments_follow_a_line_at_any_angle_and_a_scrap_of_paper_gives_none():
    for turn in np.linspace(-1.2, 1.2, 9):
        edges = [(along, aside) for along in np.arange(0, 0.3, 0.004) for aside in (-0.024, 0.024)]
        middles, directions = fit_segments([pl.to_world(0.15, 0, turn, *each) for each in edges])
        assert len(middles) >= 5 and np.median(directions @ (math.cos(turn), math.sin(turn))) > 0.99
    ring = [(0.3 + 0.025 * math.cos(turn), 0.025 * math.sin(turn)) for turn in np.arange(0, 6.3, 0.1)]
    assert [len(fit_segments(points)[0]) for points in (ring, [], [(math.nan, math.inf)])] == [0, 0, 0]


@pytest.mark.parametrize("turn", [0.0, -0.5, -1.0, -1.5])
def test_yellow_things_past_the_white_line_do_not_move_the_follower(turn):
    white = [(ahead, left) for ahead in np.arange(0.1, 0.5, 0.005) for left in (-0.11, -0.158)]
    things = [pl.to_world(0.3, -0.18, turn, along, 0) for along in np.arange(0, 0.15, 0.005)]
    commands = [LaneFollower(pl.make(NAME).task, 0.6, 0.17).drive(0.0, yellow, white) for yellow in (things, [])]
    assert len(fit_segments(things)[0]) and commands[0] == commands[1]


@pytest.mark.parametrize(
    "steps", [range(1), range(MAX_OVERLAYS + 1), range(1200), range(1, 4000, 2), range(2, 4000, 3)]
)
def test_a_run_of_any_length_keeps_a_bounded_number_of_evenly_spaced_overlays(steps):
    overlays = Overlays()
    for step in steps:
        overlays.add(step, (2, 3), [np.eye(2, 3)], [(2, 1), (-1, 0), (3, 0), (math.nan, 0)])
    kept = list(overlays.by_step)
    assert min(len(steps), MAX_OVERLAYS / 2) <= len(kept) <= MAX_OVERLAYS and len(set(np.diff(kept))) <= 1
    assert unpacked(overlays.by_step[kept[-1]], (2, 3)).tolist() == [[1, 0, 0], [0, 1, POINT]]


def test_the_replay_shows_the_pictures_that_were_seen_with_what_was_shown_on_them(tmp_path):
    session, pictures = pl.make(NAME, {"camera_rate_hz": 7}, seed=4), []
    seen = session.reset()
    for step in range(12):
        pictures.append(seen.image)
        session.task.show([seen.image[..., 0] > 120], [(step, 3)])
        seen, _ = session.step((0.3, 0.5))
    with pytest.raises(ValueError, match="picture's shape"):
        session.task.show([seen.image[60:, :, 0]])
    session.step(None)
    session.record.save(tmp_path / "run.json")
    record = pl.load_record(tmp_path / "run.json")
    shown = replay_data([record])["runs"][0]["pictures"]
    for step, picture in enumerate(pictures):
        assert abs(opened(shown["png"][step]) - picture[::2, ::2]).max() <= COLOUR_STEP / 2
        expected = (picture[..., 0] > 120).astype(int)
        expected[3, step] = POINT
        assert np.array_equal(opened(shown["overlays"][step]), expected)
    damaged = replace(record, overlays={0: "no", 1: "AAAA", -5: record.overlays[2], 10**9: record.overlays[2]})
    assert not any(replay_data([damaged])["runs"][0]["pictures"]["overlays"])


@pytest.mark.slow
def test_a_whole_run_goes_as_far_as_by_segments_and_its_record_is_small_and_verifies(tmp_path):
    record, peer = (pl.run(name, seed=7) for name in (NAME, "duckiebot"))
    assert record.result.finished
    assert record.result.scores["lane_distance_m"] > 0.85 * peer.result.scores["lane_distance_m"]
    record.save(tmp_path / "run.json.gz")
    assert len(gzip.decompress((tmp_path / "run.json.gz").read_bytes())) < 1e6  # its pictures would take 69 MB
    assert pursuit("verify", tmp_path / "run.json.gz").returncode == 0
