import json

import pytest
from support.runs import pursuit, pursuit_json, shared_track
from support.tracks import circuit, table

from pursuit_lab.cli import main

pytestmark = pytest.mark.slow


@pytest.fixture
def lap(tmp_path):
    (tmp_path / "lap.txt").write_text(table(circuit(), "x y yaw kmh", ";"))
    return tmp_path / "lap.txt"


def test_it_says_how_a_file_was_read(lap):
    said = pursuit_json("track", lap, "--speed-unit", "km/h", "--open")
    assert (said["points"], said["closed"], said["max_speed_mps"]) == (300, False, pytest.approx(8))
    assert said["length_m"] == pytest.approx(circuit()["s"][-1])
    assert "Not used: column 3 (heading)." in said["notes"]


def test_a_run_says_so_too_and_keeps_its_json_clean(lap):
    done = pursuit("run", "gem", "--track", lap, "--speed-unit", "km/h", "--json")
    assert json.loads(done.stdout)["outcome"] == "finished"
    assert "The speed is column 4, in km/h" in done.stderr and "Closed" in done.stderr


def test_the_remedy_for_a_real_log_that_wanders_gives_a_track_that_a_car_finishes(tmp_path):
    log, clean = shared_track("f1tenth_logger.csv"), tmp_path / "clean.csv"
    remedy = next(note for note in pursuit_json("track", log)["notes"] if "wandering" in note)
    assert main(["track", str(log), *remedy.split("FILE")[1].split()[:-1], str(clean)]) == 0
    assert main(["run", "f1tenth", "--track", str(clean)]) == 0


def test_every_change_at_once(lap):
    clean, plot = lap.with_name("clean.csv"), lap.with_name("lap.png")
    changes = ["--scale", 0.1, "--reverse", "--smooth", "--resample", 0.2, "--profile", "f1tenth"]
    said = pursuit_json("track", lap, *changes, "--set", "max_speed_mps=3", "--out", clean, "--plot", plot)
    assert said["length_m"] == pytest.approx(circuit()["s"][-1] / 10, rel=0.01)
    assert (said["points"], said["max_speed_mps"]) == (round(said["length_m"] / 0.2), 3)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert pursuit_json("run", "f1tenth", "--track", clean)["outcome"] == "finished"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--scale 0", "--scale must be above 0"),
        ("--scale 1e300", "coordinate over"),
        ("--resample 1e-9", "limit of 1,000,000"),
        ("--resample nan", "--resample must be above 0"),
        ("--untangle 500", "under half of the track's size"),
        ("--smooth -1", "--smooth must be 0 m or more"),
        ("--profile gme", "Did you mean 'gem'"),
        ("--profile gem --set grip=3", "Unknown key 'grip'"),
        ("--set lateral_mps2=3", "--profile"),
        ("--plot lap.gif", ".png"),
    ],
)
def test_a_bad_option_is_named(lap, capsys, words, cause):
    assert main(["track", str(lap), *words.split()]) == 2
    assert cause in capsys.readouterr().err
