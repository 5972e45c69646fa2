"""A course's own assignment: its figures, the check before release, manual marks, and the example from end to end."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.classes import write_folder
from support.released import environment_of
from support.runs import ROOT, pursuit, pursuit_json

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.figures import COMMON, figure_of
from pursuit_lab.course.starter.folder import starter_files
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.lms.policy import ManualMark
from pursuit_lab.grading.marks import MarkSheet
from pursuit_lab.release.check import faults_in
from pursuit_lab.release.handout import handout_files

EXAMPLE = ROOT / "examples" / "own_parts"
SOLUTION = (EXAMPLE / "comfort.py").read_text(encoding="utf-8")
ANSWER = re.sub(r" *# (BEGIN|END) TODO.*\n", "", SOLUTION)
SLAM = (EXAMPLE / "slam_overshoot.py").read_text(encoding="utf-8")


@pytest.fixture
def lab(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "staff") / "lab.yaml"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def rows_of(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_rates_of_a_known_motion(lab):
    record = pl.run(lab)
    t = record.trace["t"]
    wave = replace(record, trace={**record.trace, "v": 5 + 2 * np.sin(0.5 * t)})
    assert figure_of(wave, "max_accel_mps2") == pytest.approx(2 * 0.5, rel=0.01)
    assert figure_of(wave, "max_jerk_mps3") == pytest.approx(2 * 0.5**2, rel=0.01)
    angle = 6 * t / 20  # 6 m/s on a circle of 20 m
    circle = replace(record, trace={**record.trace, "x": 20 * np.sin(angle), "y": -20 * np.cos(angle), "theta": angle})
    assert figure_of(circle, "max_lateral_accel_mps2") == pytest.approx(6**2 / 20, rel=0.01)
    assert not COMMON.keys() & {*record.result.to_dict(), *record.result.scores}


def test_the_gap_to_a_wall_and_the_overshoot_are_those_of_the_geometry(lab):
    edit(lab, "dt_s:", "extra_walls: [[30, 2, 35, 2], [50, -2.5, 60, -2.5]]\ndt_s:")
    record = pl.run(lab)
    assert figure_of(record, "min_wall_gap_m") == pytest.approx(2 - 1.41 / 2, abs=0.01)
    assert figure_of(record, "overshoot_m") == pytest.approx(-record.result.scores["gap_m"], abs=0.001)
    # It brakes for a point 1 m past the line, and the run ends as it crosses.
    assert figure_of(pl.run(lab, EXAMPLE / "slam_overshoot.py"), "overshoot_m") == pytest.approx(1.1, abs=0.2)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("lab.yaml", "crawl_s", "crawl_time", r"lab.yaml, line 21: .*Unknown figure 'crawl_time'"),
        ("lab.yaml", "figure: time_s", "figure: tme_s", r"lab.yaml, line 25: .*Did you mean 'time_s'"),
        ("lab.yaml", "at_most: 2,", "at_most: 1,", r'lab.yaml, line 21: .*reference gets .* of 6 for "Comfort"'),
        ("lab.yaml", "points: 6, drive: {}", "points: 6, drive: {track: lost.csv}", r"lab.yaml, line 20: .*lost.csv"),
        ("lab.yaml", "manual: true", "manual: true, drive: {}", r"lab.yaml, line 26: .*go with manual"),
        ("figures.py", '["v"]', '["speed"]', r"figures.py, line 3, fails: KeyError"),
        ("figures.py", "slow.sum()", "float('nan')", r"crawl_s must be a finite number"),
        (
            "comfort.py",
            "ACCEL_MPS2 = 1.5",
            "# BEGIN SOLUTION\nA = 1.5\n# END SOLUTION\nACCEL_MPS2 = A",
            r"comfort.py, line 6: The starter fails before it reaches a TODO",
        ),
        ("comfort.py", SOLUTION, f"{ANSWER}# BEGIN TODO 1: Nothing.\n# END TODO\n", r"line 20: The starter passes"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line_before_release(lab, file, old, new, words):
    edit(lab.parent / file, old, new)
    try:
        faults = "\n".join(faults_in(Grader(load_assignment(str(lab)))))
    except pl.InputError as error:
        faults = str(error)
    assert re.search(words, faults)


@pytest.mark.slow
def test_nothing_faulty_is_released_and_what_passed_is_not_checked_again(lab, tmp_path):
    env = {**os.environ, "PURSUIT_CACHE": str(tmp_path / "cache")}
    zipped = ["gradescope", lab, "--out", tmp_path / "a.zip"]
    assert ["Checking" in pursuit(*zipped, env=env).stderr for _ in range(2)] == [True, False]
    (tmp_path / "a.zip").unlink()
    edit(lab.parent / "figures.py", "crawl_s", "other_s")
    for words in (zipped, ["handout", tmp_path / "package", "--assignment", lab]):
        done = pursuit(*words, env=env)
        assert done.returncode == 2 and "Unknown figure 'crawl_s'" in done.stderr
    assert not (tmp_path / "a.zip").exists() and not (tmp_path / "package").exists()


def test_a_helper_travels_without_its_answers_and_one_that_is_an_answer_stays(lab):
    todo = "def margin():\n    # BEGIN TODO 3: Choose.\n    return 0.7001\n    # END TODO\n"
    write_folder(lab.parent, {"helpers.py": todo, "secret.py": "ROOT = 0.5000001"})
    edit(lab.parent / "comfort.py", "import math\n", "import math\nimport helpers\n")
    edit(lab.parent / "comfort.py", "- 0.7", "- helpers.margin()")
    edit(lab.parent / "comfort.py", "    return math.sqrt", "    import secret\n    return math.sqrt")
    assignment = load_assignment(str(lab))
    assert faults_in(Grader(assignment)) == []
    folder, package = starter_files(assignment), handout_files([assignment])
    assert b"TODO 3" in folder["helpers.py"] and b"TODO 3" in package["config/assignments/comfort/helpers.py"]
    assert b"`controller.py` and `helpers.py`" in folder["README.md"]
    assert not any(re.search(rb"0\.7001\n|0\.5000001", each) for each in [*folder.values(), *package.values()])


def test_the_sheet_of_marks_keeps_what_staff_wrote_however_it_was_saved(tmp_path):
    text = 'Team;Mine;REPORT (Out of 8) ;Report: comment\n7;x;7,5;"\'-1: très long"\nGone;y;3;\n'
    (tmp_path / "marks.csv").write_bytes(text.encode("cp1252"))
    for _ in range(2):
        sheet = MarkSheet(tmp_path, {"Report": 10}, {"007": [], "=new": []})
        assert sheet.marks == {"007": {"Report": ManualMark(7.5, "-1: très long")}} and "Gone" in sheet.warnings[-1]
        sheet.complete()
        assert [(row["Team"], row["Mine"]) for row in rows_of(sheet.path)] == [("7", "x"), ("Gone", "y"), ("'=new", "")]
    edit(sheet.path, "7,5", "good")
    with pytest.raises(pl.InputError, match="line 2: Report must be a number"):
        MarkSheet(tmp_path, {"Report": 10}, {"007": []})


@pytest.mark.slow
def test_the_stop_line_lab_goes_from_new_to_import_csv(lab, tmp_path):
    package, work, handed_in, out = (tmp_path / name for name in ("package", "work", "in", "out"))
    assert pursuit("handout", package, "--assignment", lab).returncode == 0
    student = {"env": environment_of(package), "cwd": tmp_path}
    assert pursuit("new", "comfort", work, **student).returncode == 0
    assert "1.05 times the reference's" in (work / "README.md").read_text(encoding="utf-8")
    assert "TODO 1" in pursuit("grade", "comfort", work, **student).stdout
    slower = ANSWER.replace("8.0", "5.0")
    (work / "controller.py").write_text(slower)
    done = pursuit("submit", "comfort", work, "--team", "ann", "--out", handed_in, **student)
    ratio = pl.run(lab, work / "controller.py").result.time_s / pl.run(lab).result.time_s
    automatic = round(16 + 4 * (1.5 - ratio) / (1.5 - 1.05), 2)
    assert 16 < automatic < 20 and f"Score: {automatic:g} of 20, with 10 more points reserved" in done.stdout

    write_folder(handed_in, {"bo.py": SLAM, "cy.py": ANSWER, "di.py": ANSWER.replace("= 1.5", "= 2.5")})
    write_folder(tmp_path, {"roster.csv": "username,grade\nann,\nbo,\ncy,\ndi,\n"})
    grade = ["grade", lab, "--class", handed_in, "--out", out, "--roster", tmp_path / "roster.csv"]
    assert sorted(pursuit_json(*grade)["held"]) == ["ann", "bo", "cy", "di"]
    assert {row["grade"] for row in rows_of(out / "import.csv")} == {""}
    assert {(row["status"], row["score"], row["Report"]) for row in rows_of(out / "gradebook.csv")} == {
        ("held", "", "")
    }

    edit(out / "marks.csv", '"ann","ann","",""', '"ann","ann","8","Clear plots."')
    policy = "marks: {bo: {Report: 0}}\nmarks: {cy: {Report: {points: 9, comment: Neat.}}}\n"
    write_folder(tmp_path, {"policy.yaml": f"{policy}scores: {{cy: {{add: 5, reason: Bonus}}}}"})
    summary = pursuit_json(*grade, "--policy", tmp_path / "policy.yaml")
    grades = {row["username"]: row["grade"] for row in rows_of(out / "import.csv")}
    assert grades == {"ann": f"{automatic + 8:g}", "bo": "0", "cy": "34", "di": ""} and list(summary["held"]) == ["di"]
    assert "cy gets 34, more than the full 30 points." in summary["warnings"]
    assert "Clear plots." in (out / "feedback/ann.txt").read_text(encoding="utf-8")
    with zipfile.ZipFile(out / "feedback.zip") as feedback:
        assert b"Neat." in feedback.read("cy.txt") and b"Crossed the stop line" in feedback.read("bo.txt")
        assert b"greatest acceleration" in feedback.read("di.txt")

    root = write_folder(tmp_path / "autograder", {"submission/controller.py": slower})
    assert "for 10 more points" in pursuit("gradescope", lab, "--out", tmp_path / "a.zip").stdout
    shutil.unpack_archive(tmp_path / "a.zip", root / "source")
    image = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", root / "source/run_autograder"], env=image, check=True)
    results = json.loads((root / "results/results.json").read_text())
    report = results["tests"][-1]
    assert results["score"] == automatic and report["max_score"] == 0 and "reserved" in report["output"]
