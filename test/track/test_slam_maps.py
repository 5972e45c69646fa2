"""Maps with the faults of real SLAM. Each line's length is worked out from the geometry that was drawn."""

import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support.runs import drive

from pursuit_lab.cli import main
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.track.occupancy import load_map

pytestmark = pytest.mark.slow

CELL_M, FREE, WALL, UNKNOWN = 0.05, 254, 0, 205
X, Y = np.meshgrid(np.arange(-200, 200) * CELL_M + CELL_M / 2, np.arange(-120, 120) * CELL_M + CELL_M / 2)
FROM_DIVIDER = np.hypot(np.maximum(np.abs(X) - 4, 0), Y)  # it is 8 m long
LAP_M = 16 + 2 * math.pi * 1.0


def box(left, right, bottom, top):
    return (left < X) & (right > X) & (bottom < Y) & (top > Y)


def stadium(beyond=UNKNOWN):
    """A road 2 m wide, round a divider that is one cell thick."""
    cells = np.where(FROM_DIVIDER < 2, FREE, np.where(FROM_DIVIDER < 2.1, WALL, beyond))
    return np.where(box(-4, 4, 0, CELL_M), WALL, cells)


def saved(folder, cells, more=""):
    """The map's (0, 0) is at (0, -1) of the drawing, on the lower straight."""
    Image.fromarray(cells[::-1].astype(np.uint8)).save(folder / "map.pgm")
    (folder / "map.yaml").write_text(f"image: map.pgm\nresolution: {CELL_M}\norigin: [-10, -5, 0]\n{more}")
    return str(folder / "map.yaml")


def line_of(folder, cells, more="", **options):
    notes = []
    track = load_map(saved(folder, cells, more), notes.append).centre_line(tell=notes.append, **options)
    return track, " ".join(notes)


def is_the_lap(track):
    return track.closed and track.length == pytest.approx(LAP_M, rel=0.03)


FAULTS = {
    "a thin divider": stadium(),
    "a gap narrower than the car": np.where(box(1, 1.25, -1, 1), FREE, stadium()),
    "a gap wider than the car": np.where(box(1, 1.6, -1, 1), FREE, stadium()),
    "a dotted divider": np.where(box(-3.9, 3.9, -1, 1) & (X % 0.25 > 0.05), FREE, stadium()),
    "beams through the wall": np.where(box(-2, -1.8, 1, 5.5) | box(2, 2.5, -5, -1), FREE, stadium()),
    "a side room": np.where(box(-1, 0.5, 1, 3) | box(-2, 1.5, 2.5, 5.5), FREE, stadium()),
    "unseen patches": np.where((X % 0.5 < 0.1) & (Y % 0.5 < 0.1) & (abs(FROM_DIVIDER - 1) < 0.7), UNKNOWN, stadium()),
    "white all round": stadium(beyond=FREE),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_line_goes_round_the_whole_divider(tmp_path, fault):
    track, notes = line_of(tmp_path, FAULTS[fault])
    assert is_the_lap(track) and "Warning" not in notes
    assert track.start == pytest.approx((0, 0, 0), abs=0.15) and "anticlockwise" in notes


@pytest.mark.parametrize("fault", ["a gap narrower than the car", "a side room"])
def test_the_reference_laps_with_the_map_alone(tmp_path, fault):
    assert drive("f1tenth", map=saved(tmp_path, FAULTS[fault])).result.finished


def test_ros_2s_grey_is_unknown_whatever_the_threshold(tmp_path):
    cells = np.where(FROM_DIVIDER < 0.4, UNKNOWN, np.where(FROM_DIVIDER < 0.5, WALL, stadium()))
    track, notes = line_of(tmp_path, np.where(box(0, 0.6, 1.9, 3), UNKNOWN, cells), "free_thresh: 0.25")
    assert track.closed and track.length == pytest.approx(16 + 2 * math.pi * 1.25, rel=0.02) and "grey 205" in notes


def test_a_faint_stretch_of_a_probability_image_is_road(tmp_path):
    faint = np.where(stadium() == FREE, 255 - np.clip(100 - 25 * np.abs(X), 0, 255) * (Y > 0), stadium(beyond=128))
    fringe = box(-9, -7, -4, 4) * (Y + 4) * 10  # every shade occurs somewhere
    track, notes = line_of(tmp_path, faint + fringe)
    assert is_the_lap(track) and "probabilities" in notes and "Warning" not in notes


def test_a_stretch_that_was_never_seen_is_crossed_with_a_warning(tmp_path):
    track, notes = line_of(tmp_path, np.where(box(0, 1.5, 0, 2) & (stadium() == FREE), UNKNOWN, stadium()))
    assert is_the_lap(track) and "Warning: there is a loop only if the unknown cells" in notes


@settings(max_examples=3)
@given(st.integers(0, 1000))
def test_speckle_is_no_wall(tmp_path_factory, seed):
    cells = np.where((np.random.default_rng(seed).random(X.shape) < 0.003) & (FROM_DIVIDER < 2), WALL, stadium())
    notes, path = [], saved(tmp_path_factory.mktemp("map"), cells)
    record = drive("f1tenth", map=path, laps=1, reading={"tell": notes.append})
    assert record.result.finished and is_the_lap(record.scenario.scene.track) and "lone specks" in " ".join(notes)


def test_the_walk_round_the_outside_is_not_the_circuit_unless_the_start_is_there(tmp_path):
    cells = np.where(FROM_DIVIDER > 2.1, np.where(FROM_DIVIDER < 3.6, FREE, WALL), stadium())
    track, notes = line_of(tmp_path, cells)
    assert is_the_lap(track) and "Warning: there is another loop" in notes
    track, notes = line_of(tmp_path, cells, start=Pose(0, -1.9, math.pi))
    assert track.length == pytest.approx(16 + 2 * math.pi * 2.85, rel=0.02) and "Warning" not in notes
    assert math.cos(track.start.theta) < -0.99 and " clockwise" in notes


def test_a_start_in_a_shared_corridor_chooses_the_smaller_loop(tmp_path):
    cells = np.where(box(-9, 9, -2, 4) & ~box(-7, -2, 0, 2) & ~box(0, 7, 0, 2), FREE, WALL)
    track, notes = line_of(tmp_path, cells)
    assert np.ptp(track.xy[:, 0]) == pytest.approx(16, abs=0.3) and "another loop" in notes
    assert np.ptp(line_of(tmp_path, cells, start=Pose(-1, 2, 1.57))[0].xy[:, 0]) < 9.5


def test_a_road_too_narrow_for_this_vehicle_is_named(tmp_path):
    cells = np.where(box(2, 2.2, 0.8, 2), WALL, stadium())
    assert line_of(tmp_path, cells)[0].closed
    track, notes = line_of(tmp_path, cells, width_m=0.8)
    assert not track.closed and "Warning: the map shows no circuit" in notes and "only 0.75 m wide at (2." in notes


def test_a_short_cut_that_a_blocked_road_forces_is_warned_of(tmp_path):
    cells = np.where(box(3, 3.1, 0.2, 2), WALL, FAULTS["a gap wider than the car"])
    assert "Warning: the loop squeezes through 0.60 m at (1.3" in line_of(tmp_path, cells)[1]


def test_a_pillar_makes_no_circuit_and_a_start_sets_the_way_along_a_corridor(tmp_path):
    cells = np.where(box(-9, 9, -2.5, 0.5) & ~box(2, 2.4, -1.2, -0.8), FREE, WALL)
    track, notes = line_of(tmp_path, cells)
    assert not track.closed and 15 < track.length < 18 and "Warning" in notes
    for theta, end in ((0, 8), (math.pi, -8)):
        track, _ = line_of(tmp_path, cells, start=Pose(-3, 0, theta))
        assert track.xy[[0, -1], 0] == pytest.approx((-3, end), abs=0.6)


def test_a_map_without_a_road_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no road that is 0\.36 m wide"):
        line_of(tmp_path, np.where(box(-5, 5, 0, 0.2), FREE, WALL))


def test_the_commands_say_what_was_decided_and_draw_the_line_on_the_map(tmp_path, capsys):
    path = saved(tmp_path, np.where(box(2, 2.2, -0.1, 2), WALL, stadium()))
    assert main(["track", path, "--json", "--plot", str(tmp_path / "line.png")]) == 0
    assert "no circuit" in json.loads(capsys.readouterr().out)["warnings"][0]
    greys = np.asarray(Image.open(tmp_path / "line.png").convert("L"))
    assert (greys == UNKNOWN).mean() > 0.02 and (greys == WALL).mean() > 0.002
    main(["run", "f1tenth", "--map", path])
    assert "track: Warning: the map shows no circuit" in capsys.readouterr().err


def building(folder, margin_m, edge=FREE):
    """Corridors 1.8 m wide round a block, drawn on white. One of them has an open door at each end."""
    x, y = np.meshgrid(*(np.arange(-half - margin_m, half + margin_m, 0.1) + 0.05 for half in (10, 10)))
    y, outside = y + 4, np.maximum(abs(x) - 10, abs(y) - 5)
    ring = (abs(outside) < 0.1) & (x > -8) | (abs(outside + 2) < 0.1)
    doors = (abs(y + 4) < 10) & ((abs(x + 10) < 0.1) | (abs(x + 8) < 0.1) & (abs(y) > 5))
    doors |= (abs(x + 10) < 0.1) & (abs(y) < 6)
    cells = np.pad(np.where(ring | doors, WALL, FREE), 1, constant_values=edge)
    Image.fromarray(cells[::-1].astype(np.uint8)).save(folder / "map.pgm")
    (folder / "map.yaml").write_text(f"image: map.pgm\nresolution: 0.1\norigin: [{-10 - margin_m}, {-2 - margin_m}, 0]")
    return str(folder / "map.yaml")


def tracked(capsys, *words):
    assert main(["track", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(("margin_m", "edge"), [(2, FREE), (8, FREE), (25, FREE), (25, WALL)])
def test_a_building_with_open_doors_gives_its_corridor_loop(tmp_path, capsys, margin_m, edge):
    found = tracked(capsys, building(tmp_path, margin_m, edge))
    assert found["closed"] and found["length_m"] == pytest.approx(2 * (18 + 8), rel=0.05)
    assert edge == WALL or not found["warnings"]


def test_a_loop_that_the_vehicle_cannot_drive_gives_way_to_one_that_it_can(tmp_path, capsys):
    """Two circuits. The longer has hairpins 1.5 m across from wall to wall, and the car's circle is wider."""
    tight = box(-9.5, 9.5, 3, 4.5) & ~box(-8.8, 8.8, 3.7, 3.8)
    path = saved(tmp_path, np.where(tight | np.roll(stadium() == FREE, -70, axis=0), FREE, WALL))
    found = tracked(capsys, path)
    assert found["length_m"] == pytest.approx(LAP_M, rel=0.03)
    assert len(found["warnings"]) == 1 and "too narrow or too tight" in found["warnings"][0]
    assert tracked(capsys, path, "--start", "0", "4.35", "0")["length_m"] > 35


WINDING = box(-6, 9, -5, -3.5) | box(7.5, 9, -5, 5) | box(-9, 9, 3.5, 5)
REMEDIES = {
    "another loop": (np.where(box(-9, 9, -2, 4) & ~box(-7, -2, 0, 2) & ~box(0, 7, 0, 2), FREE, WALL), None),
    "the outer loop": (np.where(FROM_DIVIDER > 2.1, np.where(FROM_DIVIDER < 3.6, FREE, WALL), stadium()), None),
    "a small loop": (
        np.where(box(-9.5, -5.5, -5, -1) & ~box(-8.3, -6.7, -3.8, -2.2) | WINDING, FREE, WALL),
        (8, 10),
    ),
    "a corridor": (np.where(box(-9, 9, -2.5, 0.5), FREE, WALL), (15, 18)),
}


@pytest.mark.parametrize("case", REMEDIES)
def test_the_options_that_a_warning_offers_give_what_it_promises(tmp_path, capsys, case):
    cells, lengths_m = REMEDIES[case]
    path = saved(tmp_path, cells)
    warning = tracked(capsys, path)["warnings"][-1]
    options = re.search(r"give:? (--.*?)\.?$", warning)[1].split()
    if not lengths_m:
        lengths_m = np.multiply(float(re.search(r"about (\d+) m", warning)[1]), (0.9, 1.05))
    assert lengths_m[0] < tracked(capsys, path, *options)["length_m"] < lengths_m[1]
    assert main(["run", "f1tenth", "--map", path, "--laps", "1", *options]) == 0


@pytest.mark.parametrize(
    ("cells", "said", "paint"),
    [
        (np.where(box(2, 2.2, 0.3, 2), WALL, stadium()), "clear it in the image", None),
        (np.where(box(3, 3.1, 0.2, 2), WALL, FAULTS["a gap wider than the car"]), "close it in the image", WALL),
    ],
    ids=["clear", "close"],
)
def test_editing_the_image_where_a_warning_says_takes_that_doubt_away(tmp_path, cells, said, paint):
    x, y = map(float, re.search(rf"at \((\S+), (\S+)\)\. If [^.]*{said}", line_of(tmp_path, cells)[1]).groups())
    track, notes = line_of(
        tmp_path, np.where(box(x - 0.4, x + 0.4, y - 1.1, y + 0.8 if paint is None else y - 0.9), stadium(), cells)
    )
    assert said not in notes and is_the_lap(track) == (paint is None)
