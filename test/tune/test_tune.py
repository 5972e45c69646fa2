import csv
import json
import signal
import subprocess
import sys
import time

import pytest
from PIL import Image
from support.runs import controller_file, drive, pursuit, pursuit_json

from pursuit_lab.tune.space import Range


def table(folder):
    with open(folder / "results.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def tunable_file(folder, first_lines=""):
    """The GEM's reference as a student's file, which does something else first."""
    path = folder / "mine.py"
    path.write_text(
        "import os, pathlib, time\nfrom pursuit_lab.control import pd\n\n\nclass Controller(pd.Controller):\n"
        "    def __init__(self, task):\n        mode = task.params.get('mode')\n"
        + "".join(f"        {line}\n" for line in first_lines.splitlines())
        + "        super().__init__(task)\n"
    )
    return path


@pytest.mark.slow
def test_the_suggested_grid_matters_and_cma_es_beats_it(tmp_path):
    grid = pursuit_json("tune", "gem", "--grid", "--out", tmp_path / "grid")
    assert grid["runs"] == 81 and 10 <= grid["finished"] <= 60
    rows = table(tmp_path / "grid")
    times = [float(row["time_s"]) for row in rows[: grid["finished"]]]
    assert len(rows) == 81 and times == sorted(times) and rows[-1]["outcome"] == "off_track"
    assert Image.open(tmp_path / "grid" / "landscape.png").width > 600

    evolved = pursuit_json("tune", "gem", "--budget", 96, "--out", tmp_path / "cma")
    assert evolved["runs"] == 96 and evolved["best"]["time_s"] < grid["best"]["time_s"]
    assert drive("gem", settings=evolved["best"]["params"]).result.time_s == evolved["best"]["time_s"]


@pytest.mark.slow
def test_cma_es_gives_the_same_on_any_number_of_cores(tmp_path):
    for jobs in (1, 3):
        words = ["--param", "speed=0.3:1.2", "--budget", 18, "--jobs", jobs, "--out", tmp_path / str(jobs)]
        assert pursuit_json("tune", "pioneer", *words)["best"]["params"]["speed"] > 0.9
    assert table(tmp_path / "1") == table(tmp_path / "3")


def test_a_controller_that_crashes_costs_only_its_own_runs(tmp_path):
    faults = "print('noise')\nif mode == 'exit': os._exit(9)\nif mode == 'raise': raise ValueError('=1+1')"
    path = tunable_file(tmp_path, faults + "\nif mode == 'hang': time.sleep(600)")
    words = ["--grid", "mode=exit,raise,hang,=fine", "--timeout", 10, "--out", tmp_path]
    found = pursuit_json("tune", "gem", "--controller", path, *words)
    assert (found["runs"], found["finished"], found["best"]["params"]) == (4, 1, {"mode": "=fine"})
    details = {row["mode"]: row["detail"] for row in table(tmp_path)}
    assert "status 9" in details["exit"] and "ValueError" in details["raise"] and "after 10 s" in details["hang"]
    assert "'=fine" in details


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_search_keeps_its_runs_and_goes_on(tmp_path, how):
    gate, calls, out = tmp_path / "gate", tmp_path / "calls", tmp_path / "out"
    note = f"with open({str(calls)!r}, 'a') as file: file.write(str(mode))"
    path = tunable_file(tmp_path, f"{note}\nwhile mode == 3 and not os.path.exists({str(gate)!r}): time.sleep(0.05)")
    words = ["tune", "gem", "--controller", str(path), "--grid", "mode=1,2,3,4", "--jobs", "1", "--out", str(out)]
    search = subprocess.Popen([sys.executable, "-m", "pursuit_lab", *words])
    while search.poll() is None and not (calls.exists() and "3" in calls.read_text() and '2}]"' in journal(out)):
        time.sleep(0.05)
    search.send_signal(how)
    if how == signal.SIGINT:
        assert search.wait() == 130 and [row["mode"] for row in table(out)] == ["1", "2"]
    search.wait()
    gate.touch()
    assert pursuit_json(*words)["finished"] == 4
    assert calls.read_text() == "12334"


def journal(folder):
    return (folder / "journal.jsonl").read_text()


@pytest.mark.slow
def test_a_journal_of_format_1_is_taken_up(tmp_path):
    words = ["tune", "pioneer", "--grid", "speed=1.0", "--out", tmp_path]
    pursuit_json(*words)
    head = journal(tmp_path).splitlines()[0]
    line = {"job": '["builtin", 0, {"speed": 1.0}]', "run": ["finished", "Done.", 12.5, 12.5, 0.1, 32.0, 13.0]}
    (tmp_path / "journal.jsonl").write_text(f'{head}\n{json.dumps(line)}\n{{"job": "cut sh')
    assert json.loads(head)["format"] == 1 and pursuit_json(*words)["best"]["time_s"] == 12.5
    other = pursuit("tune", "pioneer", "--grid", "speed=0.9", "--out", tmp_path)
    assert other.returncode == 2 and "another search" in other.stderr


@pytest.mark.slow
def test_seeds_unseat_a_winner_that_needs_a_perfect_pose(tmp_path):
    words = ["tune", "f1tenth", "--laps", 1, "--grid", "lookahead=0.45,1.2", "--set", "speed_scale=0.9"]
    assert pursuit_json(*words, "--out", tmp_path / "calm")["finished"] == 2
    found = pursuit_json(*words, "pose_delay_s=0.08", "--seeds", 3, "--out", tmp_path / "seeded")
    assert (found["runs"], found["seeds"], found["best"]["params"]) == (6, [0, 1, 2], {"lookahead": 1.2})
    times = {json.loads(line)["run"][2] for line in journal(tmp_path / "seeded").splitlines()[1:-1]}
    assert len(times - {None}) == found["finished"] < 6


@pytest.mark.slow
def test_the_duckiebot_is_tuned_for_distance(tmp_path):
    best = pursuit_json("tune", "duckiebot", "--grid", "speed=0.3,0.5", "--out", tmp_path)["best"]
    assert best["params"] == {"speed": 0.5} and best["lane_distance_m"] > 20


@pytest.mark.slow
def test_parameters_that_a_file_never_reads_are_pointed_out(tmp_path):
    done = pursuit("tune", "gem", "--controller", controller_file(tmp_path, "return 20.0, 0.0"), "--grid", cwd=tmp_path)
    assert done.returncode == 1 and "task.params" in done.stderr and "Left the road" in done.stdout


@pytest.mark.ros
def test_the_best_few_are_confirmed_in_gazebo(tmp_path):
    found = pursuit_json("tune", "gem", "--grid", "k_x=0.1,0.2", "k_y=0.07,5", "--confirm", 1, "--out", tmp_path)
    (again,) = found["gazebo"]
    assert again["params"] == found["best"]["params"]
    assert 0 < abs(again["time_s"] - found["best"]["time_s"]) < 1
    assert [row["gazebo_outcome"] for row in table(tmp_path)] == ["finished", "", "", ""]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gem --grid k_z=1,2", "Did you mean"),
        ("gem --grid k_x", "NAME=VALUE"),
        ("gem --grid k_x=-1,1", "0 or more"),
        ("gem --grid friction=0.5,1", "vehicle"),
        ("gem --param k_x=2:1", "higher"),
        ("gem --param k_x=1", "LOW:HIGH"),
        ("gem --budget 1000000", "100,000"),
        ("gem --grid --seeds 0", "--seeds"),
        ("kart-park", "Name what to tune"),
    ],
)
def test_a_bad_search_is_refused_with_its_cause(tmp_path, words, cause):
    done = pursuit("tune", *words.split(), cwd=tmp_path)
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr


def test_a_range_above_zero_is_searched_by_ratios():
    assert [Range(0.01, 1).at(0.5), Range(0, 1).at(0.5), Range(2, 50, whole=True).at(0.5)] == [0.1, 0.5, 10]
