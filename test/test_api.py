"""The public Python interface."""

import ast
import html
import re

import numpy as np
import pytest
from support.runs import ROOT, controller_file
from support.solutions import source_of

import pursuit_lab as pl
from pursuit_lab.control import pd
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.course.prepare import prepare
from pursuit_lab.judge.run import run_notes
from pursuit_lab.resources import config_files
from pursuit_lab.sim.faults import FaultKind

NAMES = list(config_files("assignment"))
PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def figures(record):
    return {**record.result.to_dict(), "wall_s": None}


def stepped(session, record):
    session.reset()
    for number, command in enumerate([*record.commands, None]):
        _, done = session.step(None if number == record.done_step else command)
        if done:
            return session.record


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_stepping_a_records_commands_gives_its_result_exactly(name):
    record = pl.run(name, seed=3)
    session = pl.make(name, seed=3)
    for _ in range(2):  # the second run owes nothing to the first
        again = stepped(session, record)
        assert figures(again) == figures(record) and again.scenario.rules_hash == record.scenario.rules_hash
        assert all(np.array_equal(again.trace[column], record.trace[column]) for column in record.trace)


@pytest.mark.slow
def test_without_its_wrappers_any_record_can_be_stepped():
    record = pl.run("kart-home", "adaptive", seed=1)
    assert figures(stepped(pl.make("kart-home", seed=1, wrappers=()), record)) == figures(record)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_controller_that_is_stepped_by_hand_drives_as_in_a_run(name):
    scenario, design = prepare(load_assignment(name))
    session = pl.Session(scenario)
    seen, done = session.reset(), False
    controller = design.make(session.task)
    while not done:
        seen, done = session.step(controller.step(seen))
    assert figures(session.record) == figures(pl.run(name))


@pytest.mark.slow
def test_the_guardian_guards_a_session_too():
    session, done = pl.make("kart", wrappers=["guardian"]), False
    session.reset()
    while not done:
        _, done = session.step((4.0, 0.0))
    assert session.record.result.outcome != "collision" and "took control" in run_notes(session.record)[0]


def test_a_session_says_what_is_out_of_order():
    session = pl.make("gem")
    with pytest.raises(pl.InputError, match=r"reset\(\)"):
        session.step((1, 0))
    session.reset()
    session.step((10, 0))
    with pytest.raises(pl.InputError, match="not over"):
        _ = session.record
    assert session.step(None)[1] and session.record.result.outcome == "stopped_early"
    assert session.step((0, 0))[1]  # telling it again to stop is harmless
    with pytest.raises(pl.InputError, match="is over"):
        session.step((1, 0))


@pytest.mark.parametrize(
    ("step", "kind"),
    [
        ("return 1 / 0", FaultKind.ARITHMETIC),
        ("return math.sqrt(-1)", FaultKind.ARITHMETIC),
        ("return math.nan, 0.0", FaultKind.NOT_FINITE),
        ("return 1.0", FaultKind.NOT_A_COMMAND),
        ("return [][0]", FaultKind.EXHAUSTED),
        ("raise NotImplementedError('TODO 2: Steer.')", FaultKind.TODO),
        ("raise NotImplementedError", FaultKind.CRASH),
        ("return NaN_ZeroDivision", FaultKind.CRASH),  # its words do not decide
        ("raise SystemExit", FaultKind.EXIT),
    ],
)
def test_a_fault_has_a_kind_that_its_record_keeps(step, kind, tmp_path):
    record = pl.run("gem", controller_file(tmp_path, step))
    record.save(tmp_path / "run.json")
    assert record.fault.kind is pl.load_record(tmp_path / "run.json").fault.kind is kind


def test_a_fault_inside_a_library_is_placed_on_the_authors_line(tmp_path):
    fault = pl.run("gem", controller_file(tmp_path, "import numpy\nreturn numpy.linalg.inv([1])")).fault
    assert (fault.file, fault.line) == ("controller.py", 10)


def test_a_class_a_name_and_a_path_are_the_same_controller(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(source_of("gem", "reference"), encoding="utf-8")
    params = {"k_x": np.float32(0.5), "friction": 1.0}
    results = [figures(pl.run("gem", each, params)) for each in (pd.Controller, "pd", path, str(path))]
    assert results == results[:1] * 4 and results[0] != figures(pl.run("gem"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"controller": object()}, "not an instance"),
        ({"params": {"k_x": float("nan")}}, "finite"),
        ({"params": {"kx": 1}}, "Did you mean 'k_x'"),
        ({"track": [(0, 0), (9, 0)]}, "pl.Track"),
        ({"start": (0, 0)}, "theta"),
        ({"seed": 1.5}, "seed"),
        ({"sim": "gazbo"}, "gazebo"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(pl.InputError, match=words):
        pl.run("gem", **options)


def test_a_notebook_gets_the_report_in_a_frame():
    frame = pl.run("pioneer")._repr_html_()
    (page,) = re.fullmatch(r'<iframe [^>]*srcdoc="([^"<]*)"></iframe>', frame).groups()
    assert "Passed all" in html.unescape(page) and "<script" in html.unescape(page)


@pytest.mark.parametrize("sim", ["builtin", pytest.param("gazebo", marks=pytest.mark.ros)])
def test_the_wheels_of_a_turning_robot_differ_by_its_turn_rate(sim):
    with pl.make("pioneer", sim=sim) as session:
        session.reset()
        readings = [session.step((0.3, 1.0)) and session.world.read("wheel_speeds") for _ in range(150)]
        assert np.median(readings[100:], axis=0) == pytest.approx([0.3 - 0.17, 0.3 + 0.17], abs=0.01)


def test_the_page_has_every_public_name_and_all_that_starters_import():
    trees = [ast.parse(starter_of(load_assignment(name))) for name in NAMES]
    imports = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    names = {alias.name for node in imports if node.module.startswith("pursuit_lab") for alias in node.names}
    assert [name for name in {*names, *pl.__all__} if not re.search(rf"`(pl\.)?{name}\b", PAGE)] == []
    assert all(getattr(pl, name) for name in pl.__all__)
