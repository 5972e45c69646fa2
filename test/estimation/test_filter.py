"""The particle filter in a run, and how f1tenth-lidar grades it."""

from dataclasses import replace

import numpy as np
import pytest
from support.runs import ROOT, drive, pursuit, shared_track

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.grading.grader import Grader
from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.verification import verify
from pursuit_lab.release.handout import handout_files
from pursuit_lab.report.plots import plots_of
from pursuit_lab.report.replay import replay_data
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.submission import Submission

pytestmark = pytest.mark.slow

ASSIGNMENT = load_assignment("f1tenth-lidar")
SOLUTION = (ROOT / "src/pursuit_lab/control/monte_carlo.py").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def lap():
    return drive("f1tenth-lidar", laps=1, seed=3)


def test_the_reference_knows_where_it_is_and_is_as_fast_as_with_a_true_pose(lap):
    assert lap.result.time_s == pytest.approx(drive("f1tenth", laps=1).result.time_s, rel=0.03)
    assert estimate_errors(lap).mean() < 0.05 and verify(lap).result.finished


def test_the_report_has_the_scan_the_particles_and_the_estimate(lap):
    data = replay_data([lap])
    marks = {mark["name"]: np.reshape(mark["xy"][-1], (-1, 2)) + data["origin"] for mark in data["runs"][0]["marks"]}
    assert lap.scenario.scene.walls.tree.query(marks["scan"])[0].max() < 0.08 and len(marks["scan"]) > 50
    end = lap.trace["x"][-1], lap.trace["y"][-1]
    assert len(marks["particles"]) > 10 and np.hypot(*(marks["estimate"] - end).T) < 0.6
    assert any("Estimate" in plot.title for plot in plots_of([lap]))


def test_odometry_alone_does_not_get_round():
    record = drive("f1tenth-lidar", settings={"lidar_dropout": 1.0})
    assert not record.result.finished and estimate_errors(record).max() > 0.5


def test_an_estimate_that_is_marked_once_or_never_goes_stale(lap):
    for points in ({}, {"estimate": lap.points["estimate"][:1]}, {"estimate": lap.points["estimate"] * [1, np.nan, 1]}):
        assert estimate_errors(replace(lap, points=points)).mean() > 5


def test_it_laps_a_real_circuits_map():
    record = drive("f1tenth-lidar", map=str(shared_track("Spielberg_map.yaml")), laps=1)
    assert record.result.finished and estimate_errors(record).mean() < 0.1


def test_a_students_filter_goes_in_front_of_a_students_pose_controller(tmp_path):
    (tmp_path / "filter.py").write_text(SOLUTION, encoding="utf-8")
    pursuer, options = ROOT / "src/pursuit_lab/control/plain_pursuit.py", dict(laps=1, wrappers=["localized"])
    record = pl.run("f1tenth", pursuer, {"filter": str(tmp_path / "filter.py")}, **options)
    assert record.result.finished and record.scenario.sensor.kind == "lidar" and estimate_errors(record).mean() < 0.05
    (tmp_path / "filter.py").write_text(starter_of(ASSIGNMENT), encoding="utf-8")
    assert "TODO 1" in pl.run("f1tenth", pursuer, {"filter": str(tmp_path / "filter.py")}, **options).fault.todo


def test_the_students_package_asks_for_their_own_filter(tmp_path):
    for name, content in handout_files([load_assignment("f1tenth")]).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    (package,) = tmp_path.rglob("src")
    done = pursuit("run", "f1tenth", "--wrapper", "localized", cwd=package)
    assert done.returncode == 2 and "--set filter=controller.py" in done.stderr


@pytest.fixture(scope="module")
def graded():
    """By the checks that need no drive, unless `whole`."""
    full, quick = Grader(ASSIGNMENT), Grader(ASSIGNMENT)
    quick.rubric = replace(quick.rubric, checks=tuple(check for check in quick.rubric.checks if not check.drive))

    def graded(old, new, whole=False):
        assert SOLUTION.count(old) == 1
        submission = Submission("controller.py", {"controller.py": SOLUTION.replace(old, new).encode()})
        return pl.Grade(*(full if whole else quick).grade(submission, jail))

    with open_jail(ASSIGNMENT) as jail:
        yield graded


DRAW = 'particles[np.searchsorted(np.cumsum(weights)[:-1], pointers, side="right")]'


@pytest.mark.parametrize(
    ("old", "new", "tags"),
    [
        (
            "x + ahead * cos - left * sin, y + ahead * sin + left * cos",
            "x + ahead, y + left",
            {"motion-model", "dead-reckoning"},
        ),
        ("- left * sin,", "+ left * sin,", {"motion-model"}),
        ("random.normal(motion, spread, particles.shape).T", "random.normal(motion, spread)", {"motion-model"}),
        ("np.array([x, cos, -sin])", "np.array([x, cos, sin])", {"sensor-model"}),
        ("(-0.5 / sigma_m**2)", "(-0.5 / sigma_m)", {"sensor-model"}),
        (" + STRAY).sum", " + 1e-30).sum", {"outlier"}),
        (DRAW, "particles", {"resampling"}),
        (DRAW, "particles[np.full(count, weights.argmax())]", {"resampling"}),
    ],
)
def test_a_mistake_in_a_step_is_named_and_the_other_steps_keep_their_points(graded, old, new, tags):
    grade = graded(old, new)
    assert tags <= set(grade.tags)
    assert sum(test["score"] < test["max_score"] for test in grade.results["tests"][:3]) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (DRAW, "particles[random.choice(count, count, p=weights)]"),
        ("theta + turn])", "np.arctan2(np.sin(theta + turn), np.cos(theta + turn))])"),
        ("STRAY = 0.05", "STRAY = 0.2"),
    ],
)
def test_another_sound_design_loses_nothing(graded, old, new):
    grade = graded(old, new)
    assert grade.score == grade.max_score and not grade.tags


def test_a_crash_that_follows_a_lost_estimate_is_blamed_on_the_filter(graded):
    grade = graded("theta + turn])", "theta - turn])", whole=True)
    assert grade.fix_first == "motion-model" and grade.score < 35
    assert "its estimate was up to" in str(grade) and "too-fast" not in grade.tags
