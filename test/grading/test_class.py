"""A folder of submissions. bench/grading.py grades a class of 100."""

import csv
import json
import signal
import subprocess
import sys
import time
from functools import partial

import pytest
from support.grading import FINISHES, assignment_file
from support.runs import ROOT, pursuit, pursuit_json
from support.solutions import doing_first, hand_in, source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.grading.grade import as_text
from pursuit_lab.grading.gradebook import write_gradebook

pytestmark = pytest.mark.slow

GOOD = source_of("pioneer", "by_angles")
CHECKS = [
    {"name": "Limits", "points": 5, "probe": "goal/limits"},
    {**FINISHES, "hidden": True, "drive": {"seeds": [4711], "vary": {"move": True}}},
]


def rows_in(out):
    with open(out / "gradebook.csv", encoding="utf-8-sig", newline="") as file:
        return {row["team"]: row for row in csv.DictReader(file)}


def test_a_mixed_class_is_graded_whole(tmp_path):
    quiz, folder, out = assignment_file(tmp_path, checks=CHECKS), tmp_path / "in", tmp_path / "in-grades"
    teams = {
        "=1+1": GOOD,
        "fast": GOOD.replace("v = 0.8", "v = 1.3"),
        "exits": doing_first("raise SystemExit"),
        "typo": "def (",
        "Zoë": GOOD,
    }
    for way, (team, source) in enumerate(teams.items(), start=1):
        hand_in(folder, team, source, way)
    (folder / "broken.zip").write_bytes(b"PK\3\4")
    (folder / ".DS_Store").touch()
    summary = pursuit_json("grade", quiz, "--class", folder)
    assert summary["scores"] == {"=1+1": 15, "Zoë": 15, "fast": 10, "exits": 5, "typo": 0}
    assert list(summary["held"]) == ["broken"]
    assert summary["mistakes"] == {"limits": 1, "crash": 1} and "limits" in (out / "summary.txt").read_text()
    rows = rows_in(out)
    assert rows["'=1+1"]["score"] == "15.0" and rows["fast"]["mistakes"] == "limits"
    assert "Likely mistake" in (out / "feedback/fast.txt").read_text(encoding="utf-8")
    feedback = (out / "feedback/typo.txt").read_text(encoding="utf-8")
    assert "SyntaxError" in feedback and "4711" not in feedback
    assert "4711" in (out / "results/typo.json").read_text()


def test_it_resumes_after_an_interruption_and_regrades_only_what_changed(tmp_path):
    quiz, folder, results = assignment_file(tmp_path), tmp_path / "in", tmp_path / "in-grades/results"
    for team, source in {"a": GOOD, "b": GOOD, "c": doing_first("import threading; threading.Event().wait()")}.items():
        hand_in(folder, team, source, 0)
    words = ["grade", str(quiz), "--class", str(folder), "--jobs", "1"]
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job starts with it ignored
    with subprocess.Popen([sys.executable, "-m", "pursuit_lab", *words], preexec_fn=heed_ctrl_c) as process:
        while not (results / "b.json").exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130 and not (results / "c.json").exists()
    kept = (results / "a.json").stat().st_mtime_ns
    hand_in(folder, "b", "", 0)
    hand_in(folder, "c", GOOD, 0)
    assert pursuit_json(*words)["scores"] == {"a": 10, "b": 0, "c": 10}
    assert (results / "a.json").stat().st_mtime_ns == kept
    assignment_file(tmp_path, checks=[{**FINISHES, "points": 7}])
    assert pursuit_json(*words)["scores"] == {"a": 7, "b": 0, "c": 7}


def test_a_fault_of_ours_leaves_the_score_empty(tmp_path):
    quiz = assignment_file(tmp_path, checks=[{**FINISHES, "require": {"lap_time": {"at_most": 1}}}])
    hand_in(tmp_path / "in", "a", GOOD, 0)
    done = pursuit("grade", quiz, "--class", tmp_path / "in")
    row = rows_in(tmp_path / "in-grades")["a"]
    assert (done.returncode, row["score"], row["status"]) == (2, "", "not graded")
    assert "The rubric is at fault" in row["note"]


def test_a_result_in_the_first_format_still_opens(tmp_path):
    results = json.loads((ROOT / "test/data/grade-format-1.json").read_text(encoding="utf-8"))
    summary = write_gradebook(rubric_of(load_assignment("pioneer")), {"a": results}, tmp_path)
    assert summary["mistakes"] == {"limits": 1} and "[limits]" in as_text(results)
