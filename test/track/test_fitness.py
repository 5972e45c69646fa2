"""The warnings before a run, and that the command which they give mends the line."""

import shlex

import numpy as np
import pytest
from PIL import Image
from support.tracks import csv

import pursuit_lab as pl
from pursuit_lab.cli import main
from pursuit_lab.track.io.read import load_track

pytestmark = pytest.mark.slow


def circle(radius_m, *columns, count=120):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return csv([(radius_m * np.sin(each), -radius_m * np.cos(each), *columns) for each in angle])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Drives f1tenth in a folder with ring.yaml, whose road is from 4 m to 6 m out. Gives the status and the notes."""
    monkeypatch.chdir(tmp_path)
    radius = np.hypot(*np.meshgrid(*[np.arange(-140, 140) * 0.05 + 0.025] * 2))
    Image.fromarray(np.where(abs(abs(radius - 5) - 1.05) < 0.05, 0, 254).astype(np.uint8)).save("ring.png")
    (tmp_path / "ring.yaml").write_text("image: ring.png\nresolution: 0.05\norigin: [-7, -7, 0]\n")

    def run(text, *words):
        if text:
            (tmp_path / "my line.csv").write_text(text)
        status = main(["run", "f1tenth", "--track", "my line.csv" if text else "mended.csv", "--laps", "1", *words])
        return status, capsys.readouterr().err

    return run


ON_MAP = ("--map", "ring.yaml")
WIDTHS = "x,y,w_tr_right_m,w_tr_left_m\n"


@pytest.mark.parametrize(
    ("text", "words", "warning"),
    [
        ("x,y,v\n" + circle(2, 5), (), "the speeds need 12.5 m/s² sideways at ("),
        (WIDTHS + circle(5, 0.15, 1), (), "0.15 m from the road's right edge at (0.00, -5.00), 0.0 m along, and the"),
        ("x,y,v\n" + circle(5.9, 4), ON_MAP, "and the vehicle needs 0.155 m"),
        ("x,y,v\n" + circle(3.95, 4), ON_MAP, ""),
    ],
    ids=["too fast", "near the edge", "near a wall", "in a wall"],
)
def test_a_line_that_fails_is_told_why_and_laps_after_the_remedy(run, text, words, warning):
    status, notes = run(text, *words)
    assert status == 1 and "Warning: " in notes and warning in notes
    if warning:
        assert main(shlex.split(notes.partition("mended.csv: pursuit ")[2].splitlines()[0])) == 0
        status, notes = run(None, *words)
        assert status == 0 and "Warning" not in notes
    else:
        assert "outside the map's free space" in notes


def test_a_sound_line_gets_no_warning_and_the_remedy_leaves_it_alone(run):
    assert "Warning" not in run("x,y,v\n" + circle(5, 4), *ON_MAP)[1]
    assert main(["track", "my line.csv", *ON_MAP, "--nudge", "--cap-speeds", "--out", "mended.csv"]) == 0
    before, after = load_track("my line.csv"), load_track("mended.csv")
    assert after.xy == pytest.approx(before.xy, abs=1e-6) and after.speeds == before.speeds


def test_a_line_that_cuts_through_a_wall_is_nudged_back_onto_the_road(run, tmp_path):
    angle = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    radius = 5 - 1.2 * np.exp(-((angle - 3) ** 2) / 0.1)
    (tmp_path / "cut.csv").write_text(csv(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])))
    assert main(["track", "cut.csv", *ON_MAP, "--nudge", "0.1", "--out", "mended.csv"]) == 0
    radii = np.hypot(*load_track("mended.csv").xy.T)
    assert 0 < radii.min() - (4 + 0.155 + 0.1) < 0.1 and radii[0] == pytest.approx(5, abs=1e-3)


def test_nudging_leaves_the_roads_edges_where_they_are(run):
    run(WIDTHS + circle(5, 0.15, 1))
    main(["track", "my line.csv", "--nudge", "--out", "mended.csv"])
    right, left = (np.hypot(*edge.T) for edge in load_track("mended.csv").edges())
    assert right == pytest.approx(5.15, abs=0.01) and left == pytest.approx(4, abs=0.01)


def test_a_turn_tighter_than_the_lock_is_named_and_scaling_mends_it(run):
    notes = run(circle(0.5))[1]
    assert "radius of 0.50 m" in notes and "--scale" in notes
    assert main(["track", "my line.csv", "--scale", "4", "--out", "mended.csv"]) == 0
    status, notes = run(None)
    assert status == 0 and "Warning" not in notes


def test_sharp_corners_are_rounded_by_the_remedy(run):
    side = np.arange(-4, 4, 0.1)
    square = np.concatenate([(side - 4j) * 1j**turn for turn in range(4)])
    notes = run(csv(np.roll(np.column_stack([square.real, square.imag]), -40, axis=0)))[1]
    words = shlex.split(notes.partition("mended.csv: pursuit ")[2].splitlines()[0])
    assert "give --smooth a distance" in notes and main([*words, "--smooth", "0.2"]) == 0
    status, notes = run(None)
    assert status == 0 and "Warning" not in notes


def test_a_program_is_warned_too(tmp_path):
    (tmp_path / "fast.csv").write_text("x,y,v\n" + circle(2, 5))
    with pytest.warns(UserWarning, match=r"12\.5 m/s² sideways"):
        pl.make("f1tenth", track=tmp_path / "fast.csv")
