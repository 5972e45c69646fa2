"""Each student's variant is the same wherever they work and are graded."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support.classes import write_folder
from support.released import environment_of
from support.runs import ROOT, pursuit, pursuit_json

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.official import Course
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.course.variants import every_variant, for_student
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.team_variant import Authors, NoVariant, variant_for
from pursuit_lab.judge.replay import Refused
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.submission import Submission

EXAMPLE = ROOT / "examples" / "own_parts"
SLOW = (EXAMPLE / "comfort.py").read_text(encoding="utf-8").replace("8.0", "5.0")  # its points depend on the road


def with_variants(path, vary="{stretch: 0.3, vehicle: {mass_kg: 0.2}}"):
    with path.open("a", encoding="utf-8") as file:
        file.write(f"variants: {{count: 4, salt: spring, vary: {vary}}}\n")
    return path


@pytest.fixture
def lab(tmp_path):
    return with_variants(shutil.copytree(EXAMPLE, tmp_path / "staff") / "lab.yaml")


def test_variants_differ_within_their_bounds_and_are_dealt_out_evenly(lab):
    assignment = load_assignment(str(lab))
    original, *scenes = (make_scenario(each).scene for each in every_variant(assignment))
    assert (original.track.length, original.vehicle.mass_kg) == (80, 730)
    assert len({each.track.length for each in scenes}) == len({each.vehicle.mass_kg for each in scenes}) == 4
    assert all(56 <= each.track.length <= 104 and 584 <= each.vehicle.mass_kg <= 876 for each in scenes)
    counts = Counter(for_student(assignment, f"s{number}").variant for number in range(400))
    assert sorted(counts) == [1, 2, 3, 4] and min(counts.values()) > 70
    assert for_student(assignment, " J.Doe@example.edu") == for_student(assignment, "j.doe")
    assert for_student(load_assignment("gem"), "j.doe") == load_assignment("gem")


@pytest.mark.parametrize(
    ("declared", "authors", "student", "is_doubted"),
    [
        ("", Authors([["zed@x.edu", "12"]]), "zed", False),
        ("012", Authors([["zed@x.edu", "12"]]), "12", False),
        ("friend", Authors([["zed@x.edu"]]), "zed", True),
        ("none", Authors([["zed@x.edu"]]), "zed", True),
        ("zed", Authors([["zed"], ["ann"]]), "zed", False),
        ("", Authors([["zed"], ["ann"], ["bo"], ["cy"]]), "ann", True),
        ("", Authors(name="Ann"), "ann", False),
        ("zed", Authors(name="Blue"), "zed", True),
        ("zed", Authors([["zed"]], ruling="bo"), "bo", False),
    ],
)
def test_a_team_is_graded_on_a_members_variant(lab, declared, authors, student, is_doubted):
    work, assignment = Submission("c.py", {"STUDENT.txt": declared.encode()}), load_assignment(str(lab))
    variant, doubt = variant_for(assignment, work, authors)
    assert (variant.student, bool(doubt)) == (student, is_doubted)
    with pytest.raises(NoVariant):
        variant_for(assignment, Submission("c.py", {}), Authors())


def test_a_variant_verifies_but_is_not_put_on_the_leaderboard(lab, tmp_path):
    record = pl.run(lab, student="ann")
    record.save(tmp_path / "run.json")
    assert pursuit("verify", tmp_path / "run.json", "--assignment", lab).returncode == 0
    with pytest.raises(Refused, match="--student none"):
        Course([str(lab)]).verify(record.to_dict(), "run")
    assert Course([str(lab)]).verify(pl.run(lab, student="none").to_dict(), "run").result.finished


def test_a_variant_that_the_reference_cannot_finish_is_refused(tmp_path):
    path = with_variants(shutil.copytree(EXAMPLE, tmp_path / "staff") / "lab.yaml", "{move: true}")
    done = pursuit("handout", tmp_path / "package", "--assignment", path)
    assert done.returncode == 2 and "line 27: The reference cannot finish variant 1" in done.stderr


@pytest.mark.slow
def test_the_handout_the_class_and_gradescope_agree(lab, tmp_path):
    package, work, handed_in = (tmp_path / name for name in ("package", "work", "in"))
    assert pursuit("handout", package, "--assignment", lab).returncode == 0
    student = {"env": environment_of(package), "cwd": tmp_path}
    assert "Add --student" in pursuit("new", "comfort", work, **student).stderr
    assert pursuit("new", "comfort", work, "--student", "Ann@example.edu", **student).returncode == 0
    (work / "controller.py").write_text(SLOW)
    run = pursuit_json("run", "comfort", "--controller", work / "controller.py", **student)
    assert run["time_s"] == pl.run(lab, work / "controller.py", student="ann").result.time_s
    assert run["time_s"] != pl.run(lab, work / "controller.py", student="none").result.time_s
    own = pursuit_json("submit", "comfort", work, "--team", "Blue", "--out", handed_in, **student)["results"]
    expected = own["score"], for_student(load_assignment(str(lab)), "ann").variant
    assert pursuit_json("grade", "comfort", handed_in / "Blue.tar.gz", **student)["score"] == own["score"] < 20

    roster = "email,team\nzed@example.edu,Blue\nann@example.edu,Blue\nann@other.edu,Red\n"
    write_folder(tmp_path, {"in/Red.py": SLOW, "roster.csv": roster})
    assert not pursuit_json("grade", lab, "--class", handed_in, "--roster", tmp_path / "roster.csv")["review"]

    users = json.dumps({"users": [{"email": "ann@example.edu", "name": "Ann", "sid": None}]})
    root = write_folder(tmp_path / "autograder", {"submission/controller.py": SLOW, "submission_metadata.json": users})
    assert pursuit("gradescope", lab, "--out", tmp_path / "a.zip").returncode == 0
    shutil.unpack_archive(tmp_path / "a.zip", root / "source")
    image = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", root / "source/run_autograder"], env=image, check=True)
    for path in (root / "results/results.json", *(tmp_path / f"in-grades/results/{t}.json" for t in ("Blue", "Red"))):
        results = json.loads(path.read_text())
        assert (results["score"], results["extra_data"]["variant"]) == expected


@pytest.mark.slow
def test_gems_reference_scores_within_two_points_on_every_variant(tmp_path):
    path = with_variants(Path(shutil.copy(config_files("assignment")["gem"], tmp_path)), "{stretch: 0.2}")
    grader = Grader(load_assignment(str(path)))
    work = grader.read(ROOT / "src/pursuit_lab/control/pd.py")
    with open_jail(grader.assignment) as jail:
        scores = [
            grader.on_variant(each).grade(work, jail).results["score"] for each in every_variant(grader.assignment)
        ]
    assert min(scores) >= 98
