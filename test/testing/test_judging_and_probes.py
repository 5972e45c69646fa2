"""Our rules, checks, wrappers and probes conform, and planted faults do not."""

import pytest
from support.runs import ROOT

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.resources import module_names
from pursuit_lab.testing import check_probe, check_rules, check_run_check, check_wrapper

pytestmark = pytest.mark.slow
EXAMPLE = ROOT / "examples" / "own_parts"
STOP_LINE = EXAMPLE / "assignment.yaml"
RULES = {
    "dock": "kart-park",
    "home": "kart-home",
    "lane": "duckiebot",
    "laps": "f1tenth",
    "tracking": "kart",
    "waypoints": "pioneer",
}
CHECKS = {"speed_limit": {"mps": 0.5}, "line_distance": {"within_m": 5.0}}
LATE = """
from pursuit_lab.control.wrappers import Wrapper
class Late:
    def __init__(self, inner, task): self.inner, self.before = inner, None
    def step(self, seen):
        shown, self.before = self.before or seen, seen
        return self.inner.step(shown)
WRAPPER = Wrapper(Late, {})
"""


def planted(folder, source, old, new):
    text = source.read_text(encoding="utf-8")
    assert old in text
    (folder / "planted.py").write_text(text.replace(old, new))
    return str(folder / "planted.py")


@pytest.mark.parametrize("kind", module_names("judge.rules"))
def test_our_rules_conform(kind):
    check_rules(load_assignment(RULES[kind]).rules, RULES[kind])


@pytest.mark.parametrize("kind", module_names("judge.checks"))
def test_our_checks_conform(kind):
    check_run_check({"kind": kind, **CHECKS[kind]}, "pioneer")


@pytest.mark.parametrize(("wrapper", "name"), [("guardian", "kart"), ("mishap", "kart-home"), ("localized", "f1tenth")])
def test_our_wrappers_conform(wrapper, name):
    check_wrapper(wrapper, name)


@pytest.mark.parametrize("name", ["pioneer", "gem", "f1tenth", "duckiebot", "kart", "f1tenth-lidar"])
def test_our_probes_conform(name):
    check_probe([check.probe for check in rubric_of(load_assignment(name)).checks if check.probe], name)


def test_the_examples_parts_conform():
    check_rules({"kind": str(EXAMPLE / "stop_line.py")}, STOP_LINE)
    check_probe("probes.py/brakes-in-time", STOP_LINE)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("if self.may_stop():", "if True:", "never moves finishes"),
        ("float(self.to_go_m)}", "float('nan')}", "ends otherwise|plain, finite"),
        ('"finished"', '"parked"', "not one of the outcomes"),
    ],
)
def test_faulty_rules_are_caught(tmp_path, old, new, words):
    with pytest.raises(AssertionError, match=words):
        check_rules({"kind": planted(tmp_path, EXAMPLE / "stop_line.py", old, new)}, STOP_LINE)


def test_a_check_that_keeps_state_between_runs_is_caught(tmp_path):
    source = ROOT / "src/pursuit_lab/judge/checks/speed_limit.py"
    kind = planted(tmp_path, source, "abs(state.v) > self.mps", "globals().setdefault('n', []).append(1) or len(n) > 9")
    with pytest.raises(AssertionError, match="A second run ends otherwise"):
        check_run_check({"kind": kind, "mps": 1}, "pioneer")


def test_a_wrapper_that_changes_what_is_seen_needs_a_relay(tmp_path):
    (tmp_path / "late.py").write_text(LATE)
    with pytest.raises(AssertionError, match="relay"):
        check_wrapper(tmp_path / "late.py", "pioneer")


def test_a_probe_that_cannot_fail_is_caught(tmp_path):
    probes = planted(tmp_path, EXAMPLE / "probes.py", "speed > 0", "speed >= 0")
    with pytest.raises(AssertionError, match="gives points to a controller that stands still"):
        check_probe(f"{probes}/drives-off", STOP_LINE)
