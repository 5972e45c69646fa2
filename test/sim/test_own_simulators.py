"""A course's simulator drives, confirms a search, and has its records verified only through its assignment file."""

import json
import shutil
from dataclasses import replace

import pytest
from support.runs import ROOT, pursuit, pursuit_json

import pursuit_lab as pl
from pursuit_lab.course.official import Course
from pursuit_lab.judge.replay import Refused
from pursuit_lab.judge.verification import verify
from pursuit_lab.leaderboard import standings
from pursuit_lab.leaderboard.copies import same_commands
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.runs import store_run
from pursuit_lab.leaderboard.teams import add_team

pytestmark = pytest.mark.slow

BICYCLE = ROOT / "examples" / "own_parts" / "bicycle.py"


@pytest.fixture
def course(tmp_path):
    shipped = (ROOT / "config" / "assignments" / "f1tenth.yaml").read_text(encoding="utf-8")
    shutil.copy(BICYCLE, tmp_path)
    (tmp_path / "mine.yaml").write_text(f"{shipped}\nsimulators: [bicycle.py]\n", encoding="utf-8")
    return tmp_path / "mine.yaml"


def test_its_record_verifies_only_with_the_assignment_file(course):
    run = course.with_name("run.json")
    assert pursuit_json("run", course, "--sim", "bicycle.py", "--out", run)["outcome"] == "finished"
    assert pursuit_json("verify", run, "--assignment", course)["method"] == "replayed"
    alone = pursuit("verify", run, "--as-recorded", "--json", cwd=course.parent)
    assert alone.returncode == 2 and json.loads(alone.stdout)["holds"] is None
    assert "cannot be verified" in alone.stdout and "assignment file" in alone.stdout


def test_a_loaded_simulator_does_not_count_for_an_assignment_that_does_not_list_it():
    with pytest.raises(Refused, match="cannot be verified"):
        Course(["f1tenth"]).verify(pl.run("f1tenth", sim=BICYCLE).to_dict(), "run")


def test_an_edited_or_relabelled_record_is_refused():
    record = pl.run("f1tenth", sim=BICYCLE, laps=1)
    steer = record.trace["cmd_steer"].copy()
    steer[100] += 0.01
    forgeries = (
        replace(record, trace={**record.trace, "cmd_steer": steer}),
        replace(record, simulator="builtin"),
        replace(pl.run("f1tenth", laps=1), simulator=record.simulator),
    )
    for forged in forgeries:
        with pytest.raises(Refused) as refusal:
            verify(forged)
        assert refusal.value.reason != "unverifiable"


@pytest.mark.parametrize("name", ["bicycle.py", str(BICYCLE), "loop", "../builtin"])
def test_a_name_in_a_record_loads_no_file(name, monkeypatch):
    monkeypatch.chdir(BICYCLE.parent)
    with pytest.raises(Refused, match="is not one of"):
        verify(replace(pl.run("f1tenth", sim=BICYCLE, laps=1), simulator=name))


def test_a_simulator_that_claims_nothing_is_never_verified(tmp_path):
    (tmp_path / "vague.py").write_text(BICYCLE.read_text().replace("exact = True", ""))
    with pytest.raises(Refused, match="cannot be verified"):
        verify(pl.run("f1tenth", sim=tmp_path / "vague.py", laps=1))


def test_it_has_a_board_of_its_own_until_its_file_changes(course):
    official, database = Course([str(course)]), Database(course.with_name("board.db"), create=True)
    record = official.verify(pl.run(course, sim="bicycle.py").to_dict(), "run")
    for team in (1, 2):
        add_team(database, f"team {team}")
        store_run(database, team, official.assignments["mine"], record, b"", 0.0)
    (board,) = standings.boards(database, official)
    assert (board["simulator_title"], board["sim_option"]) == ("kinematic bicycle", "--sim bicycle.py")
    assert board["current"] and all(each["compared"] for each in same_commands(database, official))
    course.with_name("bicycle.py").write_text(BICYCLE.read_text() + "\n")
    assert not standings.boards(database, Course([str(course)]))[0]["current"]


def test_it_confirms_a_search(course):
    words = "--laps", 1, "--grid", "speed_scale=0.8,0.9", "--confirm", 1, "--sim", "bicycle.py", "--jobs", 2
    found = pursuit_json("tune", course, *words, "--out", course.with_name("tuned"))
    assert found["bicycle.py"][0]["outcome"] == "finished"
    assert found["bicycle.py"][0]["mean_error_m"] != found["best"]["mean_error_m"]


@pytest.mark.parametrize(("name", "told"), [("gazbo", "gazebo"), ("none.py", "none.py"), ("empty.py", "SIMULATOR")])
def test_a_wrong_sim_is_told(name, told, tmp_path):
    (tmp_path / "empty.py").write_text("SIMULATOR = 3")
    done = pursuit("run", "gem", "--sim", name, cwd=tmp_path)
    assert done.returncode == 2 and told in done.stderr and "Traceback" not in done.stderr
