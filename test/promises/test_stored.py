"""What users stored with a release still opens, verifies and ranks, and their filled-in starters still drive."""

import json
import re
from functools import lru_cache

import numpy as np
import pytest
from PIL import Image
from support.leaderboard import Server, packed
from support.released import python_in
from support.runs import drive, pursuit, pursuit_json

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.judge.record import load_record
from pursuit_lab.leaderboard.runs import stored_record

pytestmark = pytest.mark.slow

NAMES = ["pioneer", "gem", "kart", "kart-reverse", "kart-home", "kart-park", "f1tenth", "duckiebot"]


@lru_cache(maxsize=None)
def released_record(release, name):
    path = release / f"{name}.json.gz"
    python_in(release, "-m", "pursuit_lab", "run", name, "--out", path)
    return path


def filled_in_starter(release, name, as_driven=False):
    """The solution from which that release cut its starter; or the reference that is built on it, and drove."""
    reference = load_assignment(str(release / f"config/assignments/{name}.yaml")).reference
    text = (release / f"src/pursuit_lab/control/{reference}.py").read_text(encoding="utf-8")
    built_on = re.search(r'^SOLUTION = "(\w+)"', text, re.MULTILINE)
    return release / f"src/pursuit_lab/control/{built_on[1] if built_on and not as_driven else reference}.py"


def figures(result):
    return {**result.to_dict(), "wall_s": None}


@pytest.mark.parametrize("name", NAMES)
def test_a_record_verifies_and_its_assignment_file_and_starter_drive_it_again(release, name, tmp_path):
    path, assignment = released_record(release, name), release / f"config/assignments/{name}.yaml"
    verified = pursuit("verify", path)
    assert verified.returncode == 0, verified.stdout + verified.stderr

    before = load_record(path)
    (tmp_path / "controller.py").write_bytes(filled_in_starter(release, name, as_driven=True).read_bytes())
    again = drive(str(assignment), tmp_path / "controller.py", settings=before.scenario.params)
    assert figures(again.result) == figures(before.result)
    assert again.scenario.rules_hash == before.scenario.rules_hash


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_drives_as_it_did(release, name):
    """With the release's own parameters: tuning a reference better is no break."""
    before = load_record(released_record(release, name))
    code = f"from pursuit_lab.control.{before.controller} import PARAMS; import json; print(json.dumps(PARAMS))"
    params = {**json.loads(python_in(release, "-c", code)), **before.scenario.params}
    assert figures(drive(name, settings=params).result) == figures(before.result)


@pytest.mark.parametrize("name", NAMES)
def test_a_filled_in_starter_is_graded_without_blame(release, name, tmp_path):
    (tmp_path / "controller.py").write_bytes(filled_in_starter(release, name).read_bytes())
    results = pursuit_json("grade", name, tmp_path)
    assert [tag for test in results["tests"] for tag in test["tags"]] == []
    assert results["score"] >= (80 if name == "gem" else 100)  # gem's points for time depend on the gains


def test_an_assignment_file_gives_a_starter_and_full_marks_for_its_solution(release, tmp_path):
    assignment = release / "config/assignments/f1tenth.yaml"
    assert pursuit("new", assignment, tmp_path).returncode == 0
    assert "TODO 1" in (tmp_path / "controller.py").read_text(encoding="utf-8")
    assert pursuit_json("grade", assignment, "--reference")["score"] == 100


def test_a_record_of_the_staffs_own_assignment_on_a_map_verifies(release, tmp_path):
    y, x = np.mgrid[-60:60, -90:90] / 20
    radius = np.hypot(x / 1.5, y)
    grey = np.select([abs(radius - 1.9) < 0.7, abs(radius - 1.9) < 0.85], [254, 0], 205)
    Image.fromarray(grey.astype(np.uint8)).save(tmp_path / "hall.png")
    (tmp_path / "hall.yaml").write_text("image: hall.png\nresolution: 0.05\norigin: [-4.5, -1.1, 0]\n")
    (tmp_path / "ours.yaml").write_text(
        "format: 1\nvehicle: f1tenth\ntrack: hall.yaml\nreference: pure_pursuit\nrules: {kind: laps}\n"
    )
    python_in(release, "-m", "pursuit_lab", "run", "ours.yaml", "--out", "lap.json", cwd=tmp_path)
    verified = pursuit("verify", "lap.json", "--assignment", "ours.yaml", cwd=tmp_path)
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_a_leaderboard_keeps_its_teams_and_runs_and_its_boards_stay_current(release, tmp_path):
    old = Server(tmp_path, checkout=release)
    try:
        token = python_in(release, "-m", "pursuit_lab", "team", "add", "Old", "--db", old.file).strip()
        for name in ("pioneer", "gem", "duckiebot"):
            status, _, body = old.request("api/runs", released_record(release, name).read_bytes(), token)
            assert status == 201, body
        before = old.boards()
    finally:
        old.kill()

    server = Server(tmp_path)
    try:
        now = server.boards()
        assert [board["current"] for board in now] == [True] * 3
        for was, board in zip(before, now):
            assert [{key: entry[key] for key in was["entries"][0]} for entry in board["entries"]] == was["entries"]
        assert stored_record(server.database, 1)
        assert server.request("api/runs", packed(drive("pioneer", settings={"speed": 1.0})), token)[0] == 201
        assert len(server.boards()) == 3  # a new lap joins the old board
    finally:
        server.kill()
