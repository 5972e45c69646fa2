import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support.runs import drive, shared_track

from pursuit_lab.cli import main
from pursuit_lab.errors import InputError
from pursuit_lab.track.occupancy import load_map

X, Y = np.meshgrid(np.arange(300) * 0.05 + 0.025, np.arange(260) * 0.05 + 0.025)
RADIUS = np.hypot(X - 8, Y - 6.5)
# As a SLAM map has it: free road, thin walls, and unknown beyond them.
RING = np.where(abs(RADIUS - 4.5) < 1, 254, np.where(abs(RADIUS - 4.5) < 1.15, 0, 205))


def write_map(folder, cells, image="map.pgm", origin=(-8, -2, 0), more=""):
    Image.fromarray(cells[::-1].astype(np.uint8)).save(folder / image)
    (folder / "map.yaml").write_text(f"image: {image}\nresolution: 0.05\norigin: {list(origin)}\n{more}")
    return folder / "map.yaml"


@pytest.mark.parametrize(("image", "cells", "more"), [("map.pgm", RING, ""), ("map.png", 255 - RING, "negate: 1")])
def test_a_ring_gives_its_middle_circle_its_widths_and_its_walls(tmp_path, image, cells, more):
    occupancy = load_map(write_map(tmp_path, cells, image, more=more))
    track = occupancy.centre_line()
    assert track.closed and np.hypot(*(track.xy - (0, 4.5)).T) == pytest.approx(4.5, abs=0.06)
    assert track.widths == pytest.approx(1.0, abs=0.1) and track.start == pytest.approx((0, 0, 0), abs=0.15)
    assert abs(np.hypot(*(occupancy.walls().points - (0, 4.5)).T) - 4.5).min() == pytest.approx(1.0, abs=0.06)


@settings(max_examples=5)
@given(st.floats(-3, 3))
def test_the_origins_yaw_turns_the_map_about_its_corner(tmp_path_factory, yaw):
    track = load_map(write_map(tmp_path_factory.mktemp("map"), RING, origin=(1, 2, round(yaw, 3)))).centre_line()
    centre = complex(1, 2) + complex(8, 6.5) * complex(math.cos(yaw), math.sin(yaw))
    assert track.xy.mean(axis=0) == pytest.approx((centre.real, centre.imag), abs=0.03)


def test_the_line_goes_round_an_obstacle_and_the_car_laps_without_contact(tmp_path):
    path = write_map(tmp_path, np.where(np.hypot(X - 8, Y - 11.5) < 0.2, 0, RING))
    assert load_map(path).centre_line().xy[:, 1].max() < 8.95
    assert drive("f1tenth", map=str(path), laps=1).result.finished


def test_a_corridor_gives_an_open_track(tmp_path):
    with pytest.warns(UserWarning, match="no circuit"):
        track = load_map(write_map(tmp_path, np.where((X > 7) & (RING == 254), 254, 0))).centre_line()
    assert not track.closed and track.length == pytest.approx(math.pi * 4.5 + 1, abs=1.5)


def test_a_maps_walls_end_a_run_on_another_track(tmp_path):
    (tmp_path / "line.csv").write_text("0,0\n9,0\n")
    record = drive("f1tenth", map=str(write_map(tmp_path, RING)), track=str(tmp_path / "line.csv"), laps=1)
    assert record.result.outcome == "collision"
    assert record.trace["x"][-1] + 0.455 == pytest.approx(math.sqrt(5.5**2 - 4.655**2), abs=0.12)


@pytest.mark.parametrize(
    ("damage", "cause"), [(b"P5 9 9 255 ", "not a whole PGM"), (b"P5 9000 9000 255 ", "over the limit")]
)
def test_a_bad_image_is_refused(tmp_path, damage, cause):
    path = write_map(tmp_path, RING)
    (tmp_path / "map.pgm").write_bytes(damage)
    with pytest.raises(InputError, match=cause):
        load_map(path)


@pytest.mark.slow
def test_a_real_circuit_is_lapped_from_its_map_alone():
    record = drive("f1tenth", map=str(shared_track("Spielberg_map.yaml")), laps=1)
    assert record.result.finished and record.scenario.scene.track.length == pytest.approx(343.3, rel=0.01)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (b"map.pgm", b"/home/car/old_name.pgm", "Took map.pgm"),
        (b"map.pgm", b"old_name.png", "Took map.pgm"),
        (b"map.pgm", rb"C:\maps\map.pgm", ""),
        (b"image", b"# Pr\xfcfstand\nimage", "Latin-1"),
    ],
)
def test_a_renamed_map_or_a_latin_1_comment_is_read_with_a_note(tmp_path, capsys, old, new, note):
    path = write_map(tmp_path, RING)
    path.write_bytes(path.read_bytes().replace(old, new))
    assert main(["track", str(path)]) == 0
    said = capsys.readouterr().out
    assert "m, closed" in said and note in said


@pytest.mark.parametrize("under", [0, 254])
def test_a_transparent_cell_of_a_scale_map_is_unknown(tmp_path, under):
    cells = np.dstack([np.where(RING == 205, under, RING), np.where(RING == 205, 0, 255)])
    grid = load_map(write_map(tmp_path, cells, "map.png", more="mode: scale"))
    assert np.array_equal(grid.free, RING == 254) and np.array_equal(grid.occupied, RING == 0)
