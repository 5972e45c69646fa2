import re

import numpy as np
import pytest
from support.runs import ROOT, drive, scenario_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.generate import generated_files
from pursuit_lab.errors import InputError

MINE = "format: 1\nvehicle: pioneer\ntrack: line.csv\nreference: turn_and_pursue\nrules: {kind: waypoints}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_works_as_a_name_does_with_paths_from_its_folder(tmp_path, encoding):
    (tmp_path / "line.csv").write_text("0,0\n2,0\n")
    (tmp_path / "mine.yaml").write_bytes(MINE.replace("\n", "\r\n").encode(encoding))
    record = drive(str(tmp_path / "mine.yaml"))
    assert record.result.finished and record.scenario.assignment == "mine"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MINE + "trak: x", "Did you mean 'track'"),
        (MINE + "track: other.csv", "line 6 is not valid YAML: 'track' is given twice"),
        (MINE + "dt_s: 0,02", "dt_s must be a finite number"),
        (MINE + "start: [1, 2]", "start must be a list of 3"),
        (MINE.replace("waypoints", "laps, laps: 0"), "laps must be from 1 to 1000"),
        (MINE.replace("format: 1", "format: 2"), "Upgrade"),
        (MINE.replace("vehicle: pioneer\n", ""), "'vehicle' is missing"),
        ("- 1", "key: value"),
    ],
)
def test_a_wrong_file_names_the_cause(tmp_path, text, cause):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=re.escape(cause)):
        load_assignment(str(tmp_path / "mine.yaml"))


def test_the_gem_circuit_has_the_figures_of_the_course():
    track = scenario_of("gem").scene.track
    assert (
        track.closed and track.length == pytest.approx(1370, abs=10) and track.turns.sum() == pytest.approx(2 * np.pi)
    )
    assert track.lengths.min() >= 5 and track.lengths.max() <= 30 and set(track.speeds) == {15, 25}
    assert track.lengths[track.headings == np.pi].sum() > 200


def test_urdf_and_worlds_agree_with_config():
    def parts(text):
        pieces = re.split(r"(-?\d+\.?\d*(?:e-?\d+)?)", text)
        return pieces[::2], [float(number) for number in pieces[1::2]]

    files = generated_files()
    stored = {path.relative_to(ROOT).as_posix() for name in ("urdf", "worlds") for path in (ROOT / name).rglob("*.*")}
    assert stored == set(files), "run: make generated"
    for path, text in files.items():
        (words, numbers), (stored_words, stored_numbers) = parts(text), parts((ROOT / path).read_text())
        assert words == stored_words and np.allclose(numbers, stored_numbers, atol=2e-3), f"{path}: make generated"
