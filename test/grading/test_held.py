"""No silent zero: awkward hand-ins are graded or held, and one line of policy settles each that is held."""

import csv
import dis
import json
import subprocess
import sys
import types
import zipfile
from functools import lru_cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.classes import GOOD, PDF, notebook, write_folder
from support.grading import FINISHES, assignment_file
from support.runs import ROOT, pursuit, pursuit_json
from support.solutions import tarred, zipped

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import read_source, solution_path, starter_of
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.course.starter.folder import starter_files
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.grading import classroom
from pursuit_lab.grading.gradebook import write_gradebook
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.lms.download import read_download
from pursuit_lab.grading.lms.policy import read_policy
from pursuit_lab.grading.packing import pack
from pursuit_lab.grading.work import reader_for
from pursuit_lab.nodes.program import Node, NodeOptions
from pursuit_lab.release.gradescope import autograde
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.notebook import notebook_files
from pursuit_lab.submissions.source import essence
from pursuit_lab.submissions.submission import BadSubmission, Submission

pytestmark = pytest.mark.slow

STARTER = starter_of(load_assignment("pioneer"))
OLD = GOOD.replace("v = 0.8", "v = 0.0")
ANALYSIS = "import pandas as pd, seaborn\ntable = pd.read_csv('log.csv')\nfor row in table: print(row)"
NODE = "import rospy\nrospy.init_node('a')\nrospy.Publisher('/cmd_vel', Twist)\n"
MANIFEST = "<package><name>mine</name></package>"


@lru_cache(maxsize=None)
def reader(name="pioneer"):
    assignment = load_assignment(name)
    return reader_for(assignment, rubric_of(assignment), NodeOptions())


def encoded(files):
    return {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}


def with_password(archive):
    at = archive.rindex(b"PK\1\2") + 8
    return archive[:at] + b"\1" + archive[at + 1 :]


def column(path, key, name):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row[key]: row[name] for row in csv.DictReader(file)}


def test_an_awkward_class_has_no_zero_and_each_held_team_is_settled_by_one_line(tmp_path):
    graded = {
        "final/controller.py": STARTER,
        "final/final/controller.py": GOOD,
        "notebook/controller.py": STARTER,
        "notebook/lab.ipynb": notebook(GOOD),
        "pandas.ipynb": notebook(GOOD, ANALYSIS),
        "bag.zip": zipped({"controller.py": GOOD, "lap.bag": bytes(60_000_000)}),
        "copies.zip": zipped({"backup/controller.py": GOOD, "src/controller.py": GOOD}),
    }
    held = {
        "v2/controller.py": OLD,
        "v2/controller_v2.py": GOOD,
        "O'Neil, #1: {a}.zip": zipped({"backup/controller.py": OLD, "src [1]/controller.py": GOOD}),
        "cut.zip": zipped({"controller.py": GOOD, "report.pdf": PDF})[:-150],
        "password.zip": with_password(zipped({"controller.py": GOOD})),
        "renamed.py": GOOD.replace("class Controller", "class Pursuer"),
        "unlisted.py": "from seaborn import (a,\n b); import pandas, os as o\no.sep\n" + GOOD,
    }
    teams = ["v2", "O'Neil, #1: {a}", "cut", "password", "renamed", "unlisted"]
    folder, out = write_folder(tmp_path / "in", {**graded, **held}), tmp_path / "in-grades"
    (tmp_path / "roster.csv").write_text("name\nv2\nfinal\n")
    words = ["grade", assignment_file(tmp_path), "--class", folder, "--no-similarity", "--jobs", "1"]
    summary = pursuit_json(*words, "--roster", tmp_path / "roster.csv")
    assert summary["scores"] == dict.fromkeys(["final", "notebook", "pandas", "bag", "copies"], 10)
    assert sorted(summary["held"]) == sorted(teams)
    assert {column(out / "gradebook.csv", "team", "status")[team] for team in teams} == {"held"}
    assert {column(out / "gradebook.csv", "team", "score")[team] for team in teams} == {""}
    assert column(out / "import.csv", "name", "quiz") == {"v2": "", "final": "10"}
    page, text = (out / "index.html").read_text("utf-8"), (out / "summary.txt").read_text("utf-8")
    assert page.index("files: {v2: controller_v2.py}") < page.index("With a score")
    assert text.splitlines()[2].startswith("Held")

    signs = ("controller_v2", "src [1]", "files: {cut", "files: {renamed", "scores: {password", "files: {unlisted")
    lines = [next(each for each in text.splitlines() if each[:1] != " " and sign in each) for sign in signs]
    policy = tmp_path / "policy.yaml"
    policy.write_text("\n".join(["scores:", *lines]))
    with pytest.raises(InputError, match="POINTS"):
        read_policy(policy)
    policy.write_text(policy.read_text().replace("POINTS", "10"))
    summary = pursuit_json(*words, "--policy", policy)
    assert (summary["held"], len(summary["scores"]), set(summary["scores"].values())) == ({}, 11, {10})


def test_each_zero_is_listed_with_its_reason_and_each_review_with_its_sentences(tmp_path):
    folder = write_folder(tmp_path / "in", {"lazy.py": STARTER, "typo.py": "def (", "good.py": GOOD})
    quiz, out = assignment_file(tmp_path), tmp_path / "in-grades"
    zeros = pursuit_json("grade", quiz, "--class", folder, "--no-similarity")["zeros"]
    assert list(zeros) == ["lazy", "typo"] and "untouched starter" in zeros["lazy"] and "Syntax" in zeros["typo"]
    assert all("is the untouched starter" in (out / name).read_text("utf-8") for name in ("index.html", "summary.txt"))
    results = json.loads((out / "results/good.json").read_text())
    results["extra_data"]["review"] = ["A probe could not tell."]
    assert write_gradebook(rubric_of(load_assignment(str(quiz))), {"good": results}, out)["scores"] == {"good": 10}
    assert "good: A probe could not tell." in (out / "summary.txt").read_text()


TOUCHED = "# Jo Doe\nimport os\n" + STARTER.replace("1.2", "1.0").replace("    raise", "    print(1)\n    raise")
EMPTIED = STARTER.replace("raise NotImplementedError(", "return 0, 0  # (")
BUILT = {f"build/{number}.o": "" for number in range(2001)}
CHOSEN = {
    "a touched starter": {"controller.py": TOUCHED, "a/b/mine.py": GOOD},
    "an emptied starter": {"controller.py": EMPTIED, "mine.py": GOOD},
    "a starter in a notebook": {"lab.ipynb": notebook(STARTER), "mine.py": GOOD},
    "a starter's cell and then the work's": {"controller.py": STARTER, "lab.ipynb": notebook(STARTER, GOOD)},
    "work in a cell that writes it": {
        "controller.py": STARTER,
        "a.ipynb": notebook(f"%%writefile controller.py\n{GOOD}"),
    },
    "work in an archive": {"controller.py": STARTER, "work.zip": zipped({"controller.py": GOOD})},
    "work in a folder called build": {"controller.py": STARTER, "build/controller.py": GOOD},
    "several archives": {"a.zip": zipped({"controller.py": STARTER}), "b.tgz": tarred(encoded({"c.py": GOOD}))},
    "a copy with a comment": {"controller.py": GOOD, "old/controller.py": f"# mine\n{GOOD}"},
    "a test and a broken scrap": {"mine.py": GOOD, "test.py": "from mine import Controller", "scrap.py": "def ("},
    "a notebook that only analyses": {"mine.py": GOOD, "a.ipynb": notebook("from mine import Controller", ANALYSIS)},
    "a build folder": {"src/controller.py": GOOD, "build/lib/controller.py": OLD, **BUILT},
    "a node's starter": {
        "mine.py": GOOD,
        **{f"p/{k}": v for k, v in starter_files(load_assignment("pioneer"), True).items()},
    },
}
HELD = {
    "a broken file": ({"controller.py": GOOD + "def (", "mine.py": GOOD}, ["controller.py", "mine.py"]),
    "half the work": ({"a.py": STARTER.replace("raise", "return goal;raise", 1), "b.py": GOOD}, ["a.py", "b.py"]),
    "another notebook": ({"controller.py": OLD, "lab.ipynb": notebook(GOOD)}, ["controller.py", "lab.ipynb"]),
    "another class": ({"controller.py": OLD, "b.py": GOOD.replace("Controller", "B")}, ["controller.py", "b.py"]),
    "another archive": ({"a.py": OLD, "b.zip": zipped({"a.py": GOOD})}, ["a.py", "b.zip/a.py"]),
    "a damaged archive": ({"controller.py": STARTER, "final.rar": "Rar!"}, ["controller.py"]),
    "a text file": ({"controller.py": STARTER, "controller.py.txt": GOOD}, ["controller.py.txt", "controller.py"]),
    "a function": ({"controller.py": STARTER, "hw.py": "def get_control(): ..."}, ["hw.py", "controller.py"]),
    "a missing module": ({"controller.py": f"import helpers\n{GOOD}"}, ["controller.py"]),
    "a node": ({"controller.py": GOOD, "p/package.xml": MANIFEST, "p/n.py": NODE}, ["p/n.py", "controller.py"]),
    "two nodes": ({"a/n.py": NODE, "b/n.py": NODE + "x = 1"}, ["a/n.py", "b/n.py"]),
    "other helpers": (
        {
            "a/controller.py": "from law import *",
            "a/law.py": "a = 1",
            "b/controller.py": "from law import *",
            "b/law.py": "",
        },
        ["a/controller.py", "b/controller.py"],
    ),
}


@pytest.mark.parametrize("case", CHOSEN)
def test_the_real_work_is_found(tmp_path, case):
    (tmp_path / "team.zip").write_bytes(zipped(CHOSEN[case]))
    work = reader().read(tmp_path / "team.zip")
    assert b"v = 0.8" in work.files[work.entry] and b"NotImplementedError" not in work.files[work.entry]


@pytest.mark.parametrize("case", HELD)
def test_a_doubt_names_the_candidates_and_staff_can_choose_each(tmp_path, case):
    files, candidates = HELD[case]
    with pytest.raises(BadSubmission) as doubt:
        reader().read(write_folder(tmp_path, files))
    assert list(doubt.value.candidates) == candidates
    assert len({reader().read(tmp_path, chosen=path).digest for path in candidates}) == len(candidates)
    with pytest.raises(BadSubmission, match="The policy names"):
        reader().read(tmp_path, chosen="../other.py")


def test_a_node_is_taken_over_a_starter_and_its_copy_is_left_out(tmp_path):
    package = {"package.xml": MANIFEST, "n.py": NODE}
    files = {f"{folder}/{name}": package[name] for folder in ("p", "old/p") for name in package}
    node = reader().read(write_folder(tmp_path, {**files, "controller.py": STARTER}))
    assert isinstance(node, Node) and sorted(node.files) == ["controller.py", "p/n.py", "p/package.xml"]


def test_the_node_that_submit_was_told_to_take_is_the_one_that_staff_get(tmp_path):
    folder = write_folder(tmp_path / "work", {"package.xml": MANIFEST, "a.py": NODE, "b.py": NODE + "x = 1"})
    students = Grader(load_assignment("pioneer"), node=NodeOptions("b", "_gain:='1 2'")).read(folder, True)
    files = {**students.files, **reader().pointer_to(students)}
    (tmp_path / "a.tar.gz").write_bytes(pack(Submission(students.entry, files), "a"))
    staffs = reader().read(tmp_path / "a.tar.gz")
    assert (staffs.entry, staffs.arguments) == ("a/b.py", ("_gain:=1 2",))


def solution_of(name):
    return read_source(solution_path(load_assignment(name)))


def repacked(name, steps):
    """The solution's files, after each of these things that students do."""
    starter, solution = reader(name).expected.starter.decode(), solution_of(name)
    files = {"lab.ipynb": notebook(solution, ANALYSIS)} if "notebook" in steps else {"controller.py": solution}
    for number, step in enumerate(steps):
        inside = {f"folder {number}/{path}": content for path, content in files.items()}
        files = {
            "zip": lambda: {f"{number}.zip": zipped(files)},  # noqa: B023
            "tar": lambda: {f"{number}.tar.gz": tarred(encoded(files))},  # noqa: B023
            "folder": lambda: inside,  # noqa: B023
            "junk": lambda: {**files, "lap.bag": "x", "a.mp4": "x", "r.pdf": PDF, "plot.py": ANALYSIS},  # noqa: B023
            "starter": lambda: {**inside, "controller.py": f"# {number}\n{starter}"},  # noqa: B023
            "starter's notebook": lambda: {**files, f"{number}.ipynb": notebook(starter)},  # noqa: B023
            "copy": lambda: {**files, **inside},  # noqa: B023
        }.get(step, lambda: files)()  # noqa: B023
    return files


STEPS = ["zip", "tar", "folder", "junk", "starter", "starter's notebook", "copy", "notebook"]


@pytest.mark.parametrize("name", config_files("assignment"))
@settings(max_examples=12, derandomize=True, deadline=None)
@given(steps=st.lists(st.sampled_from(STEPS), max_size=5, unique=True))
def test_repacking_never_changes_which_code_is_graded(tmp_path_factory, name, steps):
    work = reader(name).read(write_folder(tmp_path_factory.mktemp("team"), repacked(name, steps)))
    alone = reader(name).read(write_folder(tmp_path_factory.mktemp("alone"), repacked(name, {"notebook"} & {*steps})))
    assert essence(work.files[work.entry]) == essence(alone.files[alone.entry])
    assert "notebook" in steps or work.files[work.entry].decode() == solution_of(name)


@pytest.mark.parametrize("name", config_files("assignment"))
def test_a_solution_in_a_notebook_keeps_every_global_that_its_code_reads(name):

    def globals_read(code):
        own = {each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"}
        return own.union(*(globals_read(each) for each in code.co_consts if isinstance(each, types.CodeType)))

    whole, kept = {"__name__": __name__}, {"__name__": __name__}
    code = compile(notebook_files("a.ipynb", notebook(solution_of(name), ANALYSIS).encode(), ())["a.py"], "a", "exec")
    exec(solution_of(name), whole), exec(code, kept)
    assert globals_read(code) & whole.keys() <= kept.keys() and kept.get("PARAMS") == whole.get("PARAMS")


@pytest.mark.parametrize("name", ["pioneer", "kart-park"])
def test_a_repacked_solution_gets_full_points(tmp_path, name):
    grader = Grader(load_assignment(name))
    work = grader.read(write_folder(tmp_path, repacked(name, ["notebook", "junk", "tar", "starter", "zip"])))
    with open_jail(grader.assignment) as jail:
        assert grader.grade(work, jail).results["score"] == grader.rubric.points


@pytest.mark.parametrize(
    ("before", "after", "value"),
    [
        ("import math, absent; K = math.pi; absent.show(K)", "", 3.141592653589793),
        ("K = 1", "K = 2", 2),
        ("K = 1", "K += 2", 3),
        ("K = [1]", "K.append(2)\nK[0] = 5", [5, 2]),
        ("K = []\nfor x in (1, 2):\n    K.append(x)", "import absent\nx = absent.x", [1, 2]),
        ("def fill():\n    global K\n    K = 4", "fill()", 4),
        ("K = {}\ndef fill(table):\n    table[1] = 2\nfill(K)", "print(K, undefined)", {1: 2}),
        ("import numpy as np\nQ = np.zeros((1, 1))\nnp.fill_diagonal(Q, 7)\nK = Q[0, 0]", "np.load('absent')", 7),
        ("from math import *\nK = floor(1.5)", "from absent import *", 1),
        ("K = 1", "import absent\ntable = absent.read()\nK = table.K", 1),
        ("import absent\nK = 1", "table = absent.read()\nK = table.K", 1),
        ("K = 1", "for K in (2, 3):\n    print(K)", 1),
        ("K = 1", "def plot(table: absent.Table):\n    broken(", 1),
        ("K = 1", "assert K == 2\ninput()\nwhile True: pass", 1),
        ("import pursuit_lab as pl\nK = [1]", "for k in (2, 3):\n    K[0] = k\n    pl.run('gem', Controller)", [1]),
    ],
)
def test_a_notebook_keeps_what_the_controller_needs_and_no_more(before, after, value):
    cells, names = [before, "class Controller:\n    def step(self):\n        return K", after], {}
    exec(notebook_files("a.ipynb", notebook(*cells).encode(), ())["a.py"], names)
    assert names["Controller"]().step() == value


def test_a_working_folder_is_usable_and_staff_grade_what_submit_graded(tmp_path):
    files = {"controller.py": GOOD, "try1.py": OLD, "old/controller.py": OLD, "a.tar.gz": b"cut", "lap.bag": "x"}
    quiz, work = assignment_file(tmp_path), write_folder(tmp_path / "work", files)
    done = pursuit("submit", quiz, work, "--team", "a", "--out", tmp_path / "in")
    assert done.returncode == 0 and "Taking controller.py, and not" in done.stderr and "'lap.bag'" in done.stderr
    assert pursuit_json("grade", quiz, "--class", tmp_path / "in")["scores"] == {"a": 10}


def test_one_doubtful_submission_is_told_so_and_gets_no_score(tmp_path):
    quiz = assignment_file(tmp_path)
    folder = write_folder(tmp_path / "submission", {"a.py": GOOD, "b.py": OLD})
    done = pursuit("grade", quiz, folder)
    assert (done.returncode, done.stdout) == (2, "") and "'a.py', 'b.py'" in done.stderr
    autograde(str(quiz), tmp_path)
    results = json.loads((tmp_path / "results/results.json").read_text())
    assert "score" not in results and results["tests"] == [] and "'a.py', 'b.py'" in results["output"]


def test_a_fault_of_the_computer_is_not_kept(tmp_path, monkeypatch):
    def full_disk(*arguments):
        raise ComponentError("The disk is full.")

    grader = Grader(load_assignment(str(assignment_file(tmp_path))))
    teams = {"a": write_folder(tmp_path / "in", {"controller.py": GOOD})}
    with open_jail(grader.assignment) as jail:
        with monkeypatch.context() as patch:
            patch.setattr(Grader, "grade", full_disk)
            assert classroom.grade_class(grader, teams, jail, tmp_path / "out", 1) == {"a": "The disk is full."}
        assert classroom.grade_class(grader, teams, jail, tmp_path / "out", 1)["a"]["score"] == 10


def test_the_cache_key_follows_each_named_file_and_the_graders_source(tmp_path, monkeypatch):
    files = {
        "mine.py": "import law\n" + solution_of("pioneer"),
        "law.py": "",
        "ex.py": "from pursuit_lab.grading.exercises import Exercise\nDATA = 'cases.json'\n"
        "EXERCISES = {'a': Exercise('get_control', (), '', lambda course, random: [])}",
        "cases.json": "",
        "line.csv": "x,y\n0,0\n1,0\n2,0\n",
        "source/grader.py": "",
    }
    checks = [FINISHES, {"name": "A", "points": 1, "call": {"exercise": "ex.py/a"}}]
    quiz = assignment_file(
        write_folder(tmp_path, files), checks=checks, changes={"reference": "mine.py", "track": "line.csv"}
    )
    monkeypatch.setattr("pursuit_lab.grading.fingerprint.PACKAGE", tmp_path / "source")
    grader = Grader(load_assignment(str(quiz)))
    keys = [grader.fingerprint]
    for name in [*files, "notes.txt"]:
        write_folder(tmp_path, {name: files.get(name, "") + "\n"})
        keys.append(grader.fingerprint)
    assert len(set(keys)) == len(files) + 1 and keys[-1] == keys[-2]


def test_a_second_grader_is_refused_until_the_first_is_dead(tmp_path):
    out = write_folder(tmp_path / "out", {"handed-in/.made-by-pursuit": "", "handed-in/b/controller.py": GOOD})
    (tmp_path / "in.zip").write_bytes(zipped({"a.pdf": PDF}))
    words = ["grade", assignment_file(tmp_path), "--class", tmp_path / "in.zip", "--out", out]
    holding = "import sys, pathlib\nfrom pursuit_lab.grading.lock import locked\n"
    holding += "with locked(pathlib.Path(sys.argv[1])):\n    print(flush=True)\n    input()"
    command = [sys.executable, "-c", holding, out]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT) as first:
        first.stdout.readline()
        refused = pursuit(*words)
        first.kill()
    assert refused.returncode == 2 and "Another grader" in refused.stderr and (out / "handed-in/b").exists()
    assert pursuit(*words).returncode == 0


def test_an_archive_that_a_recording_makes_large_comes_through_a_download_whole(tmp_path):
    with zipfile.ZipFile(tmp_path / "team.zip", "w") as archive:  # stored, as a bag hardly shrinks
        archive.writestr("lap.bag", bytes(60_000_000))
        archive.writestr("controller.py", GOOD)
    (tmp_path / "class.zip").write_bytes(zipped({"doejane_1_2_hw.zip": (tmp_path / "team.zip").read_bytes()}))
    (path,) = read_download(tmp_path / "class.zip", tmp_path / "out").paths.values()
    assert reader().read(path).files == {"controller.py": GOOD.encode()}
