"""Code that misbehaves costs itself its points, sees nothing of ours, and is never blamed for our faults."""

import json
import os
import socket
import sys
from dataclasses import replace

import pytest
from support.grading import assignment_file, grade, needs_bubblewrap
from support.runs import ROOT, pursuit
from support.solutions import MISBEHAVING, doing_first, source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.errors import ComponentError
from pursuit_lab.sandbox.jail import open_jail

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")


@pytest.fixture(scope="module")
def quiz(tmp_path_factory):
    return assignment_file(tmp_path_factory.mktemp("quiz"), limits={"call_cpu_s": 0.7, "output_mb": 1})


@pytest.fixture(scope="module")
def jail(quiz):
    with open_jail(load_assignment(str(quiz)), precompile=True) as jail:
        yield jail


@pytest.mark.parametrize("kind", MISBEHAVING)
def test_misbehaving_code_gets_no_points_and_is_told_why(quiz, jail, kind):
    statement, words = MISBEHAVING[kind]
    results = grade(quiz, doing_first(statement), jail)
    assert results["score"] == 0 and words in results["output"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["loops", "hoards", "spawns"])
def test_the_limits_hold_without_bubblewrap(quiz, jail, kind):
    statement, words = MISBEHAVING[kind]
    results = grade(quiz, doing_first(statement), replace(jail, bubblewrap=(), why_not="it is off"))
    assert results["score"] == 0 and words in results["output"]


def test_prints_and_sleeps_cost_nothing(quiz, jail):
    assert grade(quiz, doing_first("print(seen); import time; time.sleep(1)"), jail)["score"] == 10


def test_code_that_reads_the_clock_and_random_numbers_gets_the_same_result_each_time(quiz, jail):
    speed = "v = 0.5 + 0.2 * __import__('random').random() + 0.2 * (__import__('time').time() % 1)"
    first, second = (grade(quiz, source_of("pioneer", "by_angles", "v = 0.8", speed), jail) for _ in range(2))
    assert first == second and first["score"] == 10


@needs_bubblewrap
def test_solutions_hidden_checks_and_other_submissions_are_out_of_sight(quiz, jail, tmp_path):
    (tmp_path / "other_team.py").touch()
    paths = [ROOT / "src/pursuit_lab/control/pd.py", ROOT / "config/assignments/pioneer.yaml", quiz]
    names = [str(path) for path in (*paths, tmp_path / "other_team.py")]
    assert all(map(os.path.exists, names))
    results = grade(quiz, doing_first(f"import os; raise ValueError([os.path.exists(p) for p in {names}])"), jail)
    assert "[False, False, False, False]" in results["tests"][0]["output"] and results["extra_data"]["isolated"]


@pytest.mark.parametrize(
    ("module", "words"), [("turn_and_pursue", "TODO 1"), ("pure_pursuit", "withheld"), ("stanley", "withheld")]
)
def test_importing_one_of_our_controllers_earns_nothing(quiz, jail, module, words):
    results = grade(quiz, f"from pursuit_lab.control.{module} import Controller", jail)
    assert results["score"] == 0 and words in results["tests"][0]["output"]


def test_there_is_no_network(quiz, jail):
    with socket.create_server(("127.0.0.1", 0)) as server:
        results = grade(quiz, doing_first(f"import socket; socket.create_connection({server.getsockname()})"), jail)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert results["score"] == 0 and "network" in results["output"]


def test_without_bubblewrap_it_says_so_or_refuses(quiz, tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path)}
    done = pursuit("grade", quiz, "--reference", "--json", env=bare)
    results = json.loads(done.stdout)
    assert results["score"] == 10 and not results["extra_data"]["isolated"]
    assert "Not isolated: bubblewrap is missing" in done.stderr and "Not isolated" in results["output"]
    refused = pursuit("grade", quiz, "--reference", "--require-isolation", env=bare)
    assert (refused.returncode, refused.stdout) == (2, "")


def test_a_sandbox_that_cannot_start_is_our_fault_and_gives_no_grade(quiz, jail):
    with pytest.raises(ComponentError, match="not the submission's fault"):
        grade(quiz, source_of("pioneer", "by_angles"), replace(jail, bubblewrap=("false",)))
