"""A course's own rules, sensor, probes and simulator work everywhere, and only its assignment file loads them."""

import csv
import json
import os
import pickle
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from support.lab import Lab, chromium, served
from support.leaderboard import Server
from support.released import environment_of
from support.runs import ROOT, pursuit, pursuit_json

import pursuit_lab as pl
from pursuit_lab import plugins
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.resources import config_files

EXAMPLE = ROOT / "examples" / "own_parts"
SOLUTION = (EXAMPLE / "solution.py").read_text(encoding="utf-8")
NEVER_BRAKES = SOLUTION.replace("min(8.0, math.sqrt(2 * BRAKING_MPS2 * max(to_go_m, 0.0)))", "8.0")


@pytest.fixture
def course(tmp_path):
    """The example, with a helper module that its rules import. Each test's has a digest of its own."""
    folder = shutil.copytree(EXAMPLE, tmp_path / "course")
    (folder / "helpers.py").write_text(
        f"import os\nopen(os.environ.get('LOADED', os.devnull), 'w').close()  # {tmp_path}"
    )
    (folder / "stop_line.py").write_text(f"import helpers\n{(EXAMPLE / 'stop_line.py').read_text(encoding='utf-8')}")
    return folder / "assignment.yaml"


def test_a_run_is_judged_by_the_courses_rules_and_checks(course, tmp_path):
    assert pl.run(course).result.scores["gap_m"] == pytest.approx(0.75, abs=0.75)
    for speed, words in ((8, "Crossed the stop line"), (12, "Broke the speed limit of 9 m/s")):
        (tmp_path / "c.py").write_text(NEVER_BRAKES.replace("return 8.0", f"return {speed}"))
        result = pl.run(course, tmp_path / "c.py").result
        assert result.outcome == "rule_broken" and result.detail.startswith(words)


def test_the_courses_probes_grade_a_class(course, tmp_path):
    for team, source in {"right": SOLUTION, "wrong": NEVER_BRAKES}.items():
        (tmp_path / "class" / team).mkdir(parents=True)
        (tmp_path / "class" / team / "controller.py").write_text(f"from helpers import MINE\n{source}")
        (tmp_path / "class" / team / "helpers.py").write_text("MINE = 1")  # the course has a module of this name too
    assert pursuit("grade", course, "--class", tmp_path / "class", "--out", tmp_path / "out").returncode == 0
    with open(tmp_path / "out/gradebook.csv", encoding="utf-8-sig") as file:
        rows = {row["team"]: (float(row["score"]), row["mistakes"]) for row in csv.DictReader(file)}
    assert rows == {"right": (20, ""), "wrong": (2, "brakes-in-time")}


def test_a_record_loads_no_code_and_gives_a_report_but_verifies_only_with_its_assignment(course, tmp_path):
    assert pursuit("run", course, "--sim", "bicycle.py", "--out", "run.json", cwd=course.parent).returncode == 0
    alone = {"cwd": course.parent, "env": {**os.environ, "LOADED": str(tmp_path / "loaded")}}
    assert pursuit("report", "run.json", "--out", "run.html", **alone).returncode == 0
    assert "Stopped" in (course.parent / "run.html").read_text(encoding="utf-8")
    assert pursuit("verify", "run.json", **alone).returncode != 0
    again = "import pursuit_lab as pl; pl.load_record('run.json').save('again.json')"
    subprocess.run([sys.executable, "-c", again], check=True, **alone)
    assert (course.parent / "again.json").read_bytes() == (course.parent / "run.json").read_bytes()
    assert not (tmp_path / "loaded").exists()
    assert pursuit("verify", "run.json", "--assignment", course, **alone).returncode == 0
    assert (tmp_path / "loaded").exists()


def test_a_record_that_names_a_file_does_not_load_it(course, tmp_path):
    values = pl.run("pioneer").to_dict()
    (course.parent / "forged.json").write_text(json.dumps({**values, "rules": {"kind": "stop_line.py"}}))
    done = pursuit("report", "forged.json", cwd=course.parent, env={**os.environ, "LOADED": str(tmp_path / "loaded")})
    assert done.returncode == 2 and "Unknown kind of rules" in done.stderr and not (tmp_path / "loaded").exists()


def test_the_hash_follows_the_code_and_its_helpers_but_not_its_place_or_its_line_ends(course, tmp_path):
    def rules_hash(path):
        return make_scenario(load_assignment(str(path))).rules_hash

    before, moved = rules_hash(course), shutil.copytree(course.parent, tmp_path / "elsewhere")
    (moved / "stop_line.py").write_bytes((moved / "stop_line.py").read_bytes().replace(b"\n", b"\r\n"))
    assert rules_hash(moved / course.name) == before
    (moved / "helpers.py").write_text("CHANGED = True")
    assert rules_hash(moved / course.name) != before


@pytest.mark.slow
def test_the_handout_and_gradescope_carry_the_parts_and_the_board_takes_the_students_lap(course, tmp_path):
    package, root = tmp_path / "package", tmp_path / "autograder"
    assert pursuit("handout", package, "--assignment", course).returncode == 0
    assert pursuit("gradescope", course, "--out", tmp_path / "a.zip").returncode == 0
    staff = Path(shutil.move(course.parent, tmp_path / "moved")) / course.name
    (root / "submission").mkdir(parents=True)
    (root / "submission/controller.py").write_text(SOLUTION)

    student = {"env": environment_of(package), "cwd": tmp_path}
    assert pursuit_json("grade", "stop-line", root / "submission", **student)["score"] == 20
    words = ["--controller", root / "submission", "--sim", "bicycle.py", "--out", "lap.json.gz"]
    assert pursuit("run", "stop-line", *words, **student).returncode == 0
    server = Server(tmp_path, "--assignment", staff)
    try:
        assert server.team("Blue").upload((tmp_path / "lap.json.gz").read_bytes())
        assert [board["current"] for board in server.boards()] == [True]
    finally:
        server.kill()

    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(root / "source")
    image = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", shutil.copy(root / "source/run_autograder", root)], cwd=root, env=image, check=True)
    assert json.loads((root / "results/results.json").read_text())["score"] == 20


@pytest.mark.browser
@pytest.mark.lab
def test_the_lab_drives_and_grades_with_the_parts(course):
    with chromium() as browser, served("--assignment", course) as address:
        lab = Lab(browser, address)
        lab.visit("stop-line")
        lab.write(NEVER_BRAKES)
        assert lab.grade()[1] == ["Brakes in time", 0, ["brakes-in-time"]]
        lab.write(SOLUTION)
        lab.press("Run")
        assert lab.report.locator(".badge").inner_text() == "finished" and lab.troubles == []


def test_a_part_reaches_a_process_that_did_not_load_the_assignment(course):
    scenario = make_scenario(load_assignment(str(course)))
    sent = pickle.dumps((plugins.WithParts(len), scenario))
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)[1].judge().rules.within_m)"
    assert subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True).stdout.strip() == b"1.5"


def test_our_own_files_work_when_they_are_copied_out_unchanged(tmp_path):
    copies = ("judge/rules/tracking", "judge/checks/speed_limit", "control/guardian", "grading/probes/adaptive")
    for name in copies:
        shutil.copy(ROOT / f"src/pursuit_lab/{name}.py", tmp_path / f"my_{Path(name).name}.py")
    values = yaml.safe_load(config_files("assignment")["kart"].read_text(encoding="utf-8"))
    values["rules"].update(kind="my_tracking.py", also=[{"kind": "my_speed_limit.py", "mps": 9}])
    checks = [{"name": "Ramp", "points": 1, "probe": "my_adaptive.py/ramp"}, {"name": "Lap", "points": 1, "drive": {}}]
    (tmp_path / "mine.yaml").write_text(
        yaml.safe_dump({**values, "wrappers": ["my_guardian.py"], "grading": {"checks": checks}})
    )
    assert pl.run(tmp_path / "mine.yaml").result.time_s == pl.run("kart", wrappers=["guardian"]).result.time_s
    assert pursuit_json("grade", tmp_path / "mine.yaml", "--reference")["score"] == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1\ny = x / 0", "stop_line.py, line 2, does not load: ZeroDivisionError"),
        ("x = 1", "does not define RULES"),
    ],
)
def test_a_faulty_part_is_named_with_its_line(course, text, words):
    (course.parent / "stop_line.py").write_text(text)
    with pytest.raises(pl.InputError, match=words):
        load_assignment(str(course))


def test_a_part_that_imports_the_solution_is_not_handed_out(course, tmp_path):
    (course.parent / "helpers.py").write_text("import solution")
    done = pursuit("handout", tmp_path / "package", "--assignment", course)
    assert done.returncode == 2 and "imports the solution" in done.stderr
