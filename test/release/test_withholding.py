"""No solution leaves the staff's hands, wherever its file is. Each test looks at content, not at names."""

import ast
import io
import re
import shutil
import zipfile
from functools import lru_cache

import pytest
from support.released import python_in
from support.runs import ROOT

from pursuit_lab.course import student_view
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import cut_solution, has_markers, solution_path, starter_of
from pursuit_lab.course.student_view import PACKAGE, SOURCE
from pursuit_lab.lab.site import site_files
from pursuit_lab.release.gradescope import autograder_zip
from pursuit_lab.release.handout import handout_files
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.jail import open_jail

pytestmark = pytest.mark.slow

NAMES = list(config_files("assignment"))
# The code that drives, and is meant to be there: the starter, and what the assignment cannot run without.
MAY_DRIVE = {
    "pioneer": {"turn_and_pursue"},
    "gem": {"pd"},
    "kart": {"adaptive"},
    "kart-reverse": {"adaptive"},
    "kart-park": {"park", "manoeuvres"},
    "kart-home": {"take_me_home", "manoeuvres", "recovery", "guardian", "mishap", "fault_injection"},
    "f1tenth": {"plain_pursuit", "pure_pursuit"},
    "f1tenth-lidar": {"monte_carlo", "follow_gap"},
    "duckiebot": {"lane_pursuit", "aido"},
    "duckiebot-camera": {"lane_camera"},
}
# These have a `step(self, seen)` that only passes on another's command.
GO_BETWEENS = {"evidence", "task", "wrappers", "guest", "host", "soak", "replay", "playback", "localized"}
GO_BETWEENS |= {"probes"}  # testing/probes.py has only controllers that do no work, which a probe must not pass


def telling_lines(source):
    return {line.strip() for line in source.splitlines() if len(line.strip()) > 45 and line.strip()[0] != "#"}


@lru_cache(maxsize=None)
def secrets():
    """(the lines that answer a TODO, each driving module's own lines by its name), from wherever they are."""
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    answers, drivers = set(), {}
    for path, source in sources.items():
        if re.search(r"^ *# BEGIN TODO", source, re.M) and has_markers(source):
            answers |= telling_lines(source) - telling_lines(cut_solution(source, path.name))
        if re.search(r"def step\(self, seen\b", source):
            drivers[path] = telling_lines(source)
    elsewhere = {line for path, source in sources.items() if path not in drivers for line in telling_lines(source)}
    own = {
        path.stem: lines - elsewhere - {line for other in drivers if other != path for line in drivers[other]}
        for path, lines in drivers.items()
    }
    return answers, {name: lines for name, lines in own.items() if name not in GO_BETWEENS}


def leaks(name, files):
    answers, drivers = secrets()
    text = b"\n".join(content for path, content in files.items() if not path.endswith((".obj", ".world")))
    lines = telling_lines(text.decode(errors="replace"))
    return sorted(answers & lines) + [each for each in drivers.keys() - MAY_DRIVE[name] if drivers[each] & lines]


def sandbox_view(assignment):
    with open_jail(assignment) as jail:
        return {str(path): path.read_bytes() for path in jail.folder.rglob("*") if path.is_file()}


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def gradescope_zip(assignment):
    return unzipped(autograder_zip(assignment))


def lab_site(assignment):
    """All that the site has of ours, with its archives opened."""
    files = {name: content for name, content in site_files([assignment]).items() if not name.startswith("runtime/")}
    (packed,) = (name for name in files if name.endswith(".zip"))
    files.update(unzipped(files.pop(packed)))
    assert f"{SOURCE}judge/session.py" in files
    return files


@pytest.mark.parametrize(
    "view",
    [lambda each: handout_files([each]), sandbox_view, gradescope_zip, pytest.param(lab_site, marks=pytest.mark.lab)],
)
@pytest.mark.parametrize("name", NAMES)
def test_no_answer_and_no_other_controller_is_handed_out(name, view):
    assert leaks(name, view(load_assignment(name))) == []


def test_a_planted_tracker_or_answer_is_noticed():
    assert leaks("gem", {"notes.txt": (PACKAGE / "control/parts/lqr.py").read_bytes()}) == ["lqr"]
    assert leaks("gem", {"scripts/pd.py": (PACKAGE / "control/pd.py").read_bytes()})


def test_a_file_that_moves_or_is_new_stays_withheld(tmp_path):
    checkout = shutil.copytree(ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "runs"))
    tracker = checkout / SOURCE / "control/parts/lqr.py"
    for place in (f"{SOURCE}track/lqr.py", f"{SOURCE}report/static/lqr.txt", "scripts/lqr.py", "config/lqr.py"):
        shutil.copy(tracker, checkout / place)
    tracker.unlink()
    python_in(checkout, "-m", "pursuit_lab", "handout", tmp_path / "out", "--assignment", "gem")
    python_in(checkout, "-m", "pursuit_lab", "gradescope", "gem", "--out", tmp_path / "a.zip")
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path / "out" / "zip")
    files = {str(path): path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}
    assert len(files) > 300 and leaks("gem", files) == []


def test_a_new_part_needs_no_listing_and_a_stray_controller_is_withheld(tmp_path, monkeypatch):
    assert [line for line in student_view.listed_files() if not any(ROOT.glob(line))] == []
    package = shutil.copytree(PACKAGE, tmp_path / "pursuit_lab")
    (package / "judge/rules/new.py").write_text("RULES = None")
    for stray in ("judge/stray.py", "control/new.py", "notes.txt"):
        (package / stray).write_text("class Controller: ...")
    monkeypatch.setattr(student_view, "PACKAGE", package)
    files = student_view.student_library([])
    assert "judge/rules/new.py" in files and not any(b"class Controller: ..." in content for content in files.values())


@pytest.mark.parametrize("name", NAMES)
def test_a_starter_is_plain_and_takes_an_import_on_its_first_line(name):
    assignment = load_assignment(name)
    compile(f"import math\n{starter_of(assignment)}", "controller.py", "exec")
    tree = ast.parse(solution_path(assignment).read_text(encoding="utf-8"))
    typed = [
        (each.arg, ast.dump(each.annotation))
        for each in ast.walk(tree)
        if isinstance(each, ast.arg) and each.annotation
    ]
    assert all(re.search("Observation|Task", hint) for arg, hint in typed if arg in ("seen", "task"))
    assert {arg for arg, _ in typed} >= {"seen", "task"}
    assert "complex" not in ast.dump(tree) and not re.search(r"value=[\d.]+j", ast.dump(tree))
