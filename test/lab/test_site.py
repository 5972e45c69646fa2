"""Building and serving the lab, and its Python side, without a browser."""

import ast
import base64
import gzip
import hashlib
import json
import os
import re
import time
import urllib.error
import urllib.request
import zipfile

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support.grading import FINISHES, assignment_file
from support.lab import served
from support.leaderboard import DIRECT
from support.runs import pursuit
from support.solutions import MISBEHAVING, doing_first, source_of, zipped

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import MAX_COLUMNS, starter_of
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.lab.parameters import overriding, sliders, with_values
from pursuit_lab.lab.runtime import PINS, PLATFORMS, fetch_numpy
from pursuit_lab.lab.syntax import newer_syntax
from pursuit_lab.lab.workbench import Workbench
from pursuit_lab.resources import config_files


@pytest.fixture
def bench(tmp_path):
    return Workbench(str(assignment_file(tmp_path)), str(tmp_path), lambda text: None)


@pytest.mark.slow
@pytest.mark.lab
def test_a_course_of_its_own_is_written_without_its_solution_or_its_hidden_checks(tmp_path):
    (tmp_path / "answer.py").write_text(source_of("pioneer", "reference", "bearing", "secret_angle"), encoding="utf-8")
    hidden = {"name": "Unseen", "points": 5, "hidden": True, "drive": {"seeds": [918273]}}
    quiz = assignment_file(tmp_path, checks=(FINISHES, hidden), changes={"reference": "answer.py"})
    done = pursuit("lab", "--out", tmp_path / "site", "--assignment", quiz)
    assert done.returncode == 0, done.stderr
    (listed,) = json.loads((tmp_path / "site" / "index.json").read_text())["assignments"]
    folder = tmp_path / "site" / listed["folder"]
    with zipfile.ZipFile(folder / "pursuit.zip") as archive:
        rubric = yaml.safe_load(archive.read("config/assignments/quiz.yaml"))["grading"]
        contents = [archive.read(name) for name in archive.namelist()] + [
            path.read_bytes() for path in folder.iterdir()
        ]
    assert rubric["checks"] == [FINISHES] and rubric["withheld_points"] == 5
    assert not any(b"918273" in content or b"secret_angle = " in content for content in contents)
    assert "is not empty" in pursuit("lab", "--out", tmp_path / "site", "--assignment", "gem").stderr


def test_an_assignment_that_a_browser_cannot_run_is_refused_with_the_reason(tmp_path):
    from PIL import Image, ImageDraw

    assert "grade a controller file" in pursuit("lab", "--assignment", assignment_file(tmp_path, form="node")).stderr
    picture = Image.new("L", (200, 200), 0)
    ImageDraw.Draw(picture).ellipse((10, 10, 190, 190), outline=254, width=40)
    picture.save(tmp_path / "ring.png")
    ring = dict(image="ring.png", resolution=0.05, origin=[0, 0, 0], negate=0, occupied_thresh=0.65, free_thresh=0.196)
    (tmp_path / "ring.yaml").write_text(yaml.safe_dump(ring))
    done = pursuit(
        "lab",
        "--out",
        tmp_path / "site",
        "--assignment",
        assignment_file(tmp_path, "f1tenth", changes={"track": "ring.yaml"}),
    )
    assert done.returncode == 2 and "save it as waypoints first" in done.stderr


def test_a_missing_npm_gets_a_remedy_of_one_line(tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path), "PURSUIT_CACHE": str(tmp_path)}
    done = pursuit("lab", "--out", tmp_path / "site", "--assignment", "gem", env=bare)
    assert done.returncode == 2 and re.fullmatch(r".*apt install npm\n", done.stderr)


def test_every_third_party_file_is_pinned_by_its_content_and_no_registry_is_named():
    packages = json.loads((PINS / "package-lock.json").read_text())["packages"]
    assert packages.pop("")["dependencies"] == json.loads((PINS / "package.json").read_text())["dependencies"]
    assert all("integrity" in each and "resolved" not in each for each in packages.values())
    lines = (PINS / "requirements.txt").read_text().splitlines()
    assert all(re.fullmatch(r"#.*|\w+==[\w.]+ --hash=sha256:\w+", line) for line in lines)


@pytest.mark.lab
def test_the_server_only_sends_the_site_packed_and_once():
    def request(path, body=None, **headers):
        try:
            return DIRECT.open(urllib.request.Request(address + path, body, headers))
        except urllib.error.HTTPError as error:
            return error

    with served("--assignment", "gem") as address:
        assert address.startswith("http://127.0.0.1:")
        page = request("", **{"Accept-Encoding": "gzip"})
        assert gzip.decompress(page.read()) == request("index.html").read()
        assert request("", **{"If-None-Match": page.headers["ETag"]}).code == 304
        assert [request("../site.py").code, request("", b"print(1)").code] == [404, 405]


@given(st.dictionaries(st.sampled_from(["a", "θ", "b", "c", "d", "new"]), st.floats(-1e9, 1e9) | st.integers(-99, 99)))
def test_written_values_are_what_the_file_then_declares_and_its_comments_stay(values):
    source = 'PARAMS: dict = {"d": 0, **{"d": 4},\n  "θ": max(1,\n 2), "a": 1.0,  # rad/m\n "b": None}\nPARAMS["c"] = 3'
    before, after = {}, {}
    exec(source, before)
    exec(with_values(source, values), after)
    assert after["PARAMS"] == {**before["PARAMS"], **values} and "# rad/m" in with_values(source, values)
    assert len(ast.parse(with_values(with_values(source, values), values)).body) == 2 + len({"d", "new"} & {*values})


def test_each_number_gets_a_slider_that_holds_its_value():
    declared = {"gain": 1, "count": 200, "offset": -0.5, "auto": None, "speed": None, "on": True, "mode": "x"}
    found = {each.pop("name"): each for each in sliders(declared, {"speed": 9.0}, {"speed": [2, 6]})}
    assert list(found) == ["gain", "count", "offset", "auto", "speed"]
    assert found["gain"]["step"] < 1 == found["count"]["step"] and found["offset"]["low"] == -1
    assert found["speed"] == dict(value=9.0, low=2, high=9.0, step=0.01, fixed=True)


def test_syntax_that_the_staffs_python_cannot_read_is_warned_of():
    assert "Line 2 is too new" in newer_syntax("x = 1\nprint(y := 2)", (3, 7))
    assert newer_syntax("print(y := f\"{'a'}\")", (3, 8)) == newer_syntax("x = (", (3, 7)) == ""


def test_a_slider_drives_until_its_value_in_the_file_is_edited(bench):
    moved = {"speed": {"from": 1.2, "value": 0.5}}
    assert bench.run(source_of("pioneer", "reference"), 0, moved, False)["moved"] == moved
    assert bench.last.trace["v"].max() == pytest.approx(0.5, abs=0.01)
    reply = bench.run(source_of("pioneer", "reference", '"speed": MAX_SPEED_MPS', '"speed": 0.9'), 0, moved, True)
    assert bench.last.trace["v"].max() == pytest.approx(0.9, abs=0.01)
    assert reply["moved"] == {} and "before (speed=0.5)" in reply["report"]


@pytest.mark.slow
@pytest.mark.parametrize("how", ["exits", "asks", "floods"])
def test_a_breach_costs_the_points_as_in_the_sandbox_and_the_clock_is_put_back(bench, how):
    statement, words = MISBEHAVING[how]
    clock = time.time
    results = bench.grade(doing_first(statement))["results"]
    assert results["score"] == 0 and words in results["output"] and time.time is clock


def test_a_package_that_only_the_lab_lacks_gives_no_grade_rather_than_a_wrong_one(bench, monkeypatch):
    from pursuit_lab.sandbox.packages import ALWAYS

    assert bench.grade(doing_first("import not_here"))["results"]["tests"][0]["tags"] == ["crash"]
    monkeypatch.setitem(ALWAYS, "not_here", ["not_here"])
    with pytest.raises(ComponentError, match="imports not_here, which the lab does not have"):
        bench.grade(doing_first("import not_here"))


def test_a_hand_in_a_helper_or_a_file_from_windows_opens_as_it_was_written(bench):
    source, helpers = (
        source_of("pioneer", "reference"),
        {"parts/old.py": source_of("pioneer", "reference"), "k.csv": "1"},
    )
    archive = bench.pack(f"import not_here\n{source}", "Bob's Team (B&W) 赤", helpers)
    assert bench.unpack(**archive)["files"] == {"controller.py": f"import not_here\n{source}", **helpers}
    assert bench.open("mine.py", base64.b64encode(source.encode("utf-16")).decode()) == source
    assert bench.unpack("gains.py", base64.b64encode(b"K = 1").decode())["files"] == {"gains.py": "K = 1"}
    both = base64.b64encode(zipped({"controller.py": source, "k.npy": "1"})).decode()
    assert bench.unpack("two.zip", both)["left_out"] == ["k.npy"]


@pytest.mark.parametrize("name", ["../x.py", "/x.py", "x", "my-file.py", "numpy.py", "re/x.py", "Controller.py"])
def test_a_file_that_could_not_be_imported_or_handed_in_is_refused(bench, name):
    with pytest.raises(InputError, match=re.escape(name)):
        bench.grade("", {name: ""})


@pytest.mark.parametrize(
    "source",
    [
        'PARAMS = {"θ": 0,\n "k": (1 +\n 0)}  # gains',
        "PARAMS = dict(k=1); PARAMS.update(k=3)",
        'PARAMS = {"k": 1}\nPARAMS["j"] = 3',
    ],
)
def test_a_slider_reaches_code_that_reads_params_itself_and_moves_no_line(source):
    source += '\nGAIN = PARAMS["k"]'
    for rewrite in (overriding, with_values):
        names = {}
        exec(rewrite(source, {"k": 2}), names)
        assert names["GAIN"] == 2
    assert overriding(source, {"k": 2}).count("\n") == source.count("\n")


def test_the_speed_slider_reaches_the_vehicles_top_speed(tmp_path):
    bench = Workbench("gem", str(tmp_path), print)
    found = {each["name"]: each for each in bench.run(starter_of(bench.assignment), 0, {}, False)["sliders"]}
    assert found["speed"]["high"] == bench.scenario.scene.vehicle.max_speed_mps > 10


def test_a_hand_in_is_doubted_if_it_cannot_drive(bench):
    def faults(source):
        return " ".join(bench.doubts(source, (3, 8), {})["faults"])

    assert "TODOs" in faults(starter_of(bench.assignment)) and "no class Controller" in faults("x = 1")
    assert "NameError" in faults("x = y") and faults(source_of("pioneer", "reference")) == ""


@pytest.mark.parametrize("name", config_files("assignment"))
def test_a_starter_fits_the_editor_and_names_no_option(name):
    starter = starter_of(load_assignment(name))
    assert max(map(len, starter.splitlines())) <= MAX_COLUMNS and not re.search(r" --[a-z]", starter)


def test_completion_follows_annotations_assignments_and_the_students_own_files(bench):
    source = "import gains\nfrom pursuit_lab import Point, Progress\ndef f(goal: Point:\n  self.line = task.track\n"
    files = {"controller.py": f"{source}  p = Progress(\n  a = b\n  b = a", "gains.py": 'def k(v):\n    """Mine."""'}

    def after(*path):
        return {each["label"]: each["detail"] + each["info"] for each in bench.complete(files, "controller.py", path)}

    assert [*after("goal")] == ["x", "y"] and "closed" in after("self", "line") and "index" in after("p")
    assert "m/s" in after("seen")["v"] and after("task")["log"].startswith("(name: str, value: float)")
    assert [*after("self")] == ["line"]
    assert after("task", "vehicle")["max_speed_mps"].startswith(": float = 1.2")
    assert after("gains") == {"k": "(v)Mine."} and after("a") == after("task", "nothing") == {}


@pytest.mark.slow
def test_the_build_takes_a_kept_or_a_later_numpy_when_the_pinned_one_is_gone(tmp_path, monkeypatch, capsys):
    def wheel(version):
        path = tmp_path / f"numpy-{version}-cp314-cp314-{PLATFORMS[0]}.whl"
        about = {
            "METADATA": f"Metadata-Version: 2.1\nName: numpy\nVersion: {version}\n",
            "WHEEL": "Wheel-Version: 1.0\n",
        }
        path.write_bytes(zipped({f"numpy-{version}.dist-info/{name}": text for name, text in about.items()}))
        return path

    def fetched(name):
        (tmp_path / name).mkdir()
        fetch_numpy(pin, tmp_path / name, tmp_path)
        return [path.name for path in (tmp_path / name / "wheels").iterdir()]

    monkeypatch.setenv("PIP_NO_INDEX", "1")
    pinned, later, _ = map(wheel, ("2.6.0rc1", "2.6.0", "3.0.0"))
    pin = f"numpy==2.6.0rc1 --hash=sha256:{hashlib.sha256(pinned.read_bytes()).hexdigest()}"
    assert fetched("kept") == [pinned.name]
    pinned.unlink()
    assert fetched("later") == [later.name] and later.name in capsys.readouterr().err
