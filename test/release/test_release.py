"""What is handed out: starters, the students' package and Gradescope's autograder."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from support.grading import FINISHES, assignment_file
from support.runs import ROOT, pursuit, pursuit_json
from support.solutions import doing_first, hand_in, source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.figures import COMMON
from pursuit_lab.course.markers import cut_solution, starter_of
from pursuit_lab.course.starter.folder import starter_files
from pursuit_lab.errors import InputError
from pursuit_lab.release.handout import handout_files
from pursuit_lab.resources import config_files

NAMES = list(config_files("assignment"))
MARKED = "def f():\n    # BEGIN TODO 1: Answer.\n    # A hint.\n    return 42\n    # END TODO\n"


def using(package):
    return {**os.environ, "PYTHONPATH": str(package / "src")}


def test_a_todo_keeps_its_hint_and_loses_its_code():
    expected = 'def f():\n    # TODO 1: Answer.\n    # A hint.\n    raise NotImplementedError("TODO 1: Answer.")\n'
    assert cut_solution(MARKED, "f.py") == expected


@pytest.mark.parametrize(
    ("old", "new"), [("# END TODO", ""), ("END TODO", "END SOLUTION"), ("BEGIN TODO 1:", "begin todo"), ("O 1", "O 2")]
)
def test_a_doubtful_marker_is_an_error(old, new):
    with pytest.raises(InputError, match=r"f\.py"):
        cut_solution(MARKED.replace(old, new), "f.py")


@pytest.mark.parametrize("name", NAMES)
def test_a_sheet_has_every_part_and_its_points_add_up(name):
    files = starter_files(load_assignment(name))
    sheet = files["README.md"].decode()
    tuning = ["Tuning"] * bool(load_assignment(name).tuning)
    parts = ["Theory", "Tasks", "Running it", *tuning, "The leaderboard", "Rubric", "Handing in"]
    assert re.findall(r"^## (.*)", sheet, re.M) == parts
    assert all(files[picture].startswith(b"\x89PNG") for picture in re.findall(r"!\[.*\]\((.*)\)", sheet))
    assert sum(map(float, re.findall(r"\| ([\d.]+) \|$", sheet, re.M))) == 100


@pytest.mark.slow
def test_a_new_folder_runs_names_its_first_todo_and_is_never_overwritten(tmp_path):
    assert pursuit("new", "pioneer", tmp_path).returncode == 0
    assert "TODO 1" in pursuit_json("run", "pioneer", "--controller", tmp_path / "controller.py")["detail"]
    (tmp_path / "controller.py").write_text("my work")
    assert pursuit("new", "pioneer", tmp_path).returncode == 2
    assert (tmp_path / "controller.py").read_text() == "my work"


@pytest.mark.slow
def test_the_whole_handout_has_no_solution_and_no_hidden_check():
    files = handout_files([load_assignment(name) for name in NAMES])
    text = b"\n".join(content for name, content in files.items() if not name.startswith(("worlds", "urdf"))).decode()
    for name in NAMES:
        solution, starter = (
            {line.strip() for line in source.splitlines()}
            for source in (source_of(name, "reference"), starter_of(load_assignment(name)))
        )
        answers = [line for line in solution - starter if len(line) > 45 or re.match(r'"\w+": \d', line)]
        answers = [line for line in answers if not line.startswith("#")]
        assert answers and [line for line in answers if line in text] == []
        values = yaml.safe_load(files[f"config/assignments/{name}.yaml"])
        assert not any(check.get("hidden") for check in values["grading"]["checks"]) and "controllers" not in values
    assert "config/tracks/zigzag_loop.yaml" not in files  # only a hidden check drives it
    assert {Path(name).parts[:2] for name in files if name.startswith(("test", "docs", "bench"))} == {
        ("test", "rostest"),
        ("docs", "glossary.md"),
        ("docs", "nodes.md"),
        ("docs", "students.md"),
    }


@pytest.mark.slow
def test_staff_hand_out_an_assignment_of_their_own_and_a_student_solves_it(tmp_path):
    staff, package, work = (tmp_path / name for name in ("staff", "package", "work"))
    staff.mkdir()
    (staff / "answer.py").write_text(source_of("pioneer", "reference"), encoding="utf-8")
    for name in ("open", "secret"):
        (staff / f"{name}.csv").write_text("x,y\n0,0\n2,0\n2,2\n")
    checks = [FINISHES, {"name": "Secret", "points": 5, "hidden": True, "drive": {"track": "secret.csv"}}]
    changes = {"reference": "answer.py", "track": "open.csv", "start": [0, 0, 0]}
    quiz = assignment_file(staff, checks=checks, changes=changes)
    assert pursuit("handout", package, "--assignment", quiz).returncode == 0
    assert pursuit("handout", package).returncode == 2
    assert pursuit_json("grade", quiz, "--reference")["score"] == 15
    shutil.rmtree(staff)
    assert not list(package.rglob("secret*"))

    student = {"env": using(package), "cwd": tmp_path}
    assert pursuit("new", "quiz", work, **student).returncode == 0
    assert pursuit_json("grade", "quiz", "--reference", **student)["score"] == 0
    assert "Unknown controller 'stanley'" in pursuit("run", "quiz", "--controller", "stanley", **student).stderr
    (work / "controller.py").write_text(source_of("pioneer", "by_angles"))
    assert pursuit("run", "quiz", "--controller", work, "--report", "run.html", **student).returncode == 0
    results = pursuit_json("grade", "quiz", work, **student)
    assert results["score"] == 10 and "hidden checks give 5 more" in results["output"]


@pytest.mark.slow
def test_the_autograder_runs_in_gradescopes_layout(tmp_path):
    root = tmp_path / "autograder"
    assert pursuit("gradescope", "pioneer", "--out", tmp_path / "a.zip").returncode == 0
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(root / "source")
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    assert "TODO 1" in (root / "source/src/pursuit_lab/control/turn_and_pursue.py").read_text(encoding="utf-8")
    shutil.copy(root / "source/run_autograder", root)
    (root / "run_autograder").chmod(0o755)
    image = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if shutil.which("bwrap"):  # it then has nothing to install
        subprocess.run(["bash", root / "source/setup.sh"], env=image, check=True)

    def autograde():
        subprocess.run([root / "run_autograder"], cwd=root, env=image, check=True)
        return json.loads((root / "results/results.json").read_text())

    (root / "submission").mkdir()
    assert "holds no controller.py" in autograde()["output"]
    hand_in(root / "submission", "team", source_of("pioneer", "reference"), 5)
    results = autograde()
    assert results["score"] == 100 and results["tests"][-1]["visibility"] == "after_published"
    visible = sum(test["max_score"] for test in results["tests"] if test["visibility"] == "visible")
    assert visible < 100 and f"Visible checks: {visible:g} of {visible:g}." in results["output"]
    assert [(row["name"], row["order"]) for row in results["leaderboard"]] == [("Course time", "asc")]

    # As in a container that does not allow bubblewrap.
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/bwrap").symlink_to(shutil.which("false"))
    image["PATH"] = f"{tmp_path / 'bin'}{os.pathsep}{image['PATH']}"
    (root / "submission_metadata.json").write_text("{}")
    (root / "submission/team.tar.gz").unlink()
    hand_in(root / "submission", "controller", doing_first("self.kept = [bytes(10**6) + b'x' for _ in range(900)]"), 0)
    results = autograde()
    assert "more than 600 MB of memory" in results["output"] and "solated" not in results["output"]
    assert not results["extra_data"]["isolated"] and not (root / "submission_metadata.json").stat().st_mode & 0o077


def test_the_lecturers_page_shows_the_example_as_it_is_and_every_figure_of_ours():
    page = (ROOT / "docs/own-assignment.md").read_text(encoding="utf-8")
    shown = re.findall(r"From\s`(\w+\.\w+)`:\n\n```\w+\n(.*?)```", page, re.S)
    assert [name for name, _ in shown] == ["lab.yaml", "comfort.py", "figures.py", "exercises.py"]
    for name, block in shown:
        lines = iter((ROOT / "examples/own_parts" / name).read_text(encoding="utf-8").splitlines())
        assert all(line in lines for line in block.splitlines()), name
    assert [name for name in COMMON if f"`{name}`" not in page] == []
