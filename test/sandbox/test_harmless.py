"""What changes nothing under `pursuit run` changes no grade, and each run has the process and the limits to itself."""

import random
import subprocess
import sys
import time

import pytest
from support.grading import assignment_file, grade
from support.runs import pursuit
from support.solutions import doing_first, source_of

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.rubric import Limits
from pursuit_lab.errors import ComponentError
from pursuit_lab.grading.grader import Grader
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.host import SandboxedController
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.sim.faults import ControllerFault, Fault
from pursuit_lab.submissions.submission import Submission
from pursuit_lab.vehicle.base import State

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")]

PRINTS = """
_step = Controller.step
Controller.step = lambda self, seen: print('step', seen.t, 'x' * 2000) or _step(self, seen)
"""
THREADS = [
    "threading.Thread(target=threading.Event().wait, daemon=True).start()",
    "threading.Thread(target=threading.Event().wait).start()",
    "def _beat():\n    while True:\n        time.sleep(1)\nthreading.Thread(target=_beat, daemon=True).start()",
    "threading.Timer(0.5, print, ['half a second']).start()",
]
OTHERS = [
    "sys.stdout = io.TextIOWrapper(sys.stdout.buffer, encoding='utf-8')",
    "logging.getLogger().addHandler(logging.FileHandler('run.log')); logging.warning('loaded')",
    "os.mkdir('logs'); _log = open('logs/steps.csv', 'x')",
    "_began = datetime.datetime.now()",
]
IMPORTS = "import datetime, io, logging, math, os, queue, sys, threading, time"


@pytest.mark.parametrize("name", config_files("assignment"))
def test_prints_threads_and_other_harmless_things_never_lower_a_sound_files_score(name):
    chance = random.Random(name)
    added = [PRINTS, *chance.sample(THREADS, 2), *chance.sample(OTHERS, 2)]
    chance.shuffle(added)
    results = grade(name, "\n".join([source_of(name, "reference"), IMPORTS, *added, ""]))
    assert results["score"] == 100, results["output"]


@pytest.fixture(scope="module")
def sandbox():
    grader = Grader(load_assignment("pioneer"))
    with open_jail(grader.assignment, precompile=True) as jail:

        def start(source, helpers=None, **limits):
            files = {name: text.encode() for name, text in {"controller.py": source, **(helpers or {})}.items()}
            student = SandboxedController(Submission("controller.py", files), jail, Limits(**limits), grader.course)
            student.drive = lambda *times: student.play(grader.course.task(), [State(t, 0, 0, 0) for t in times])
            return student

        yield start


def answering(value, top=""):
    return f"{top}\nclass Controller:\n def __init__(self, task): pass\n def step(self, seen): return {value}, 0.0\n"


@pytest.mark.parametrize(
    ("top", "value"),
    [
        ("import helper; helper.seen.append(1)", "len(helper.seen)"),
        ("import math; math.runs = getattr(math, 'runs', 0) + 1", "math.runs"),
        ("import numpy as np; np.pi += 1", "round(np.pi - 3)"),
        ("from pursuit_lab import Track; Track.runs = getattr(Track, 'runs', 0) + 1", "Track.runs"),
        ("import numpy as np; before = np.seterr(all='raise')", "int(before['divide'] == 'warn')"),
        ("import logging; logging.root.addHandler(logging.NullHandler())", "len(logging.root.handlers)"),
        ("import os; os.environ['RUNS'] = os.environ.get('RUNS', '') + 'x'", "len(os.environ['RUNS'])"),
        ("import sys; sys.runs = getattr(sys, 'runs', 0) + 1", "sys.runs"),
        ("import sys; sys.path.append('mine')", "sys.path.count('mine')"),
        ("from warnings import filters; filters.append(filters[0])", "filters.count(filters[0]) - 1"),
        ("print('x', end='', file=open('log', 'a', 1), flush=True)", "len(open('log').read())"),
        ("old = open('data/gain').read(); open('data/gain', 'w').close()", "int(old)"),
    ],
)
def test_nothing_is_carried_from_one_run_to_the_next(sandbox, top, value):
    with sandbox(answering(value, top), {"helper.py": "seen = []", "data/gain": "1"}) as student:
        assert [student.drive(0) for _ in range(3)] == [[(1, 0)]] * 3


def test_code_that_leaves_nothing_behind_keeps_its_process(sandbox):
    top = "import numpy as np\nfrom pursuit_lab import Progress\nfrom dataclasses import dataclass\nimport helper"
    with sandbox(
        answering("np.random.rand()", top),
        {"helper.py": "import os, sys, logging\nsys.path.append(os.path.dirname(__file__))"},
    ) as student:
        guests = {student.drive(0) and student._watchdog.guest() for _ in range(4)}
    assert len(guests) == 1


@pytest.mark.parametrize(
    "clock",
    [
        "datetime.now().timestamp()",
        "(datetime.utcnow() - datetime(1970, 1, 1)).total_seconds()",
        "datetime.today().timestamp()",
        "time.clock_gettime(time.CLOCK_MONOTONIC)",
        "time.mktime(time.localtime())",
        "int(time.strftime('%S'))",
    ],
)
def test_every_clock_tells_the_simulated_time(sandbox, clock):
    with sandbox(answering(clock, "import time\nfrom datetime import datetime")) as student:
        (first, _), (later, _) = answers = student.drive(0, 7)
        assert later - first == pytest.approx(7, abs=1e-3) and student.drive(0, 7) == answers


@pytest.mark.parametrize(
    ("work", "counts"),
    [
        ("while True: time.sleep(1); ticks.append(1)", [0, 0, 1, 1, 2]),
        ("while not threading.Event().wait(1): ticks.append(1)", [0, 0, 1, 1, 2]),
        ("threading.Timer(1.5, ticks.append, [1]).start()", [0, 0, 0, 1, 1]),
    ],
)
def test_a_thread_wakes_by_the_simulated_clock_and_does_not_move_it(sandbox, work, counts):
    top = f"{IMPORTS}\nticks, began = [], time.time()\ndef work():\n {work}\nthreading.Thread(target=work).start()"
    with sandbox(answering("len(ticks) + round(time.time() - began - seen.t, 3)", top)) as student:
        assert [count for count, _ in student.drive(0, 0.9, 1.1, 1.9, 2.2)] == counts


def test_the_controller_can_wait_for_a_thread_that_sleeps(sandbox):
    top = f"""{IMPORTS}
from concurrent.futures import ThreadPoolExecutor
pool = ThreadPoolExecutor(2)
def slowly(): time.sleep(0.01); return 3"""
    with sandbox(answering("pool.submit(slowly).result(timeout=20)", top)) as student:
        assert student.drive(0, 1) == [(3, 0)] * 2


def test_each_run_has_the_cpu_time_to_itself(sandbox):
    top = "import os\nend = sum(os.times()[:2]) + 0.3\nwhile sum(os.times()[:2]) < end: pass"
    with sandbox(answering(1, top), total_cpu_s=0.8) as student:
        assert [student.drive(0) for _ in range(5)] == [[(1, 0)]] * 5


def test_a_breach_costs_one_run_and_an_endless_loop_is_waited_for_only_twice(sandbox):
    top = "def loop():\n while True: pass"
    with sandbox(answering("loop() if seen.t else 1", top), call_cpu_s=0.3) as student:
        assert "CPU time in one call" in student.drive(1)[0].what and student.drive(0) == [(1, 0)]
        assert isinstance(student.drive(1)[0], Fault) and "not started again" in student.drive(0)[0].what
        assert student.make(pl.make("pioneer").task).step(State(0, 0, 0, 0)) == (1, 0)  # drives are counted apart
        with pytest.raises(ControllerFault, match="not started again"):
            student.make(pl.make("pioneer").task, for_probe=True)


def test_a_sandbox_that_is_killed_from_outside_gives_no_grade(sandbox):
    with pytest.raises(ComponentError, match="killed from outside"), sandbox(answering(1)) as student:
        student.drive(0)
        subprocess.run(["sh", "-c", f"kill -9 {student._watchdog.guest()}"], check=True)
        time.sleep(0.1)
        student.drive(0)


@pytest.mark.parametrize(
    "writing",
    [
        "open('log', 'a').write('x' * 20000)",
        "import logging; logging.basicConfig(filename='log'); logging.warning('x' * 20000)",  # it hides the error
    ],
)
def test_a_full_disk_gives_no_grade(tmp_path, writing):
    (tmp_path / "controller.py").write_text(doing_first(writing))
    (tmp_path / "small").mkdir()
    script = 'mount -t tmpfs -o size=5m tmpfs small || exit 99; TMPDIR="$PWD/small" exec "$@"'
    command = [sys.executable, "-m", "pursuit_lab", "grade", str(assignment_file(tmp_path)), "controller.py"]
    done = subprocess.run(
        ["unshare", "-rm", "sh", "-c", script, "sh", *command], cwd=tmp_path, capture_output=True, text=True
    )
    if done.returncode == 99 or done.stderr.startswith("unshare:"):
        pytest.skip("this system lets us mount no small disk")
    assert (done.returncode, done.stdout) == (2, "") and "not the submission's fault" in done.stderr


def test_tuning_carries_nothing_from_one_set_to_the_next(tmp_path):
    (tmp_path / "memory.py").write_text("steps = []")
    (tmp_path / "controller.py").write_text(
        "import math, memory\nclass Controller:\n def __init__(self, task): math.runs = getattr(math, 'runs', 0) + 1\n"
        " def step(self, seen):\n  memory.steps.append(1)\n"
        "  return (0.3 * math.runs, 0.0) if len(memory.steps) < 99 else None\n"
    )
    words = ["--controller", tmp_path / "controller.py", "--grid", "unused=1,2,3", "--jobs", 1, "--out", tmp_path / "o"]
    assert "Every set gave the same result" in pursuit("tune", "pioneer", *words).stderr


def test_helper_modules_are_loaded_afresh_for_each_run_in_python(tmp_path):
    for team, speed in (("a", 0.2), ("b", 0.3)):
        (tmp_path / team).mkdir()
        (tmp_path / team / "memory.py").write_text(f"steps, speed = [], {speed}")
        (tmp_path / team / "controller.py").write_text(
            "import memory\nclass Controller:\n def __init__(self, task): pass\n def step(self, seen):\n"
            "  memory.steps.append(1)\n  return (memory.speed, 0.0) if len(memory.steps) < 20 else None\n"
        )
    first, again, other = (pl.run("pioneer", tmp_path / team / "controller.py").commands.tolist() for team in "aab")
    assert first == again and first[10][0] == 0.2 and other[10][0] == 0.3
