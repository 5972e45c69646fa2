"""Beginners' slips that `pursuit run` points out."""

import pytest
from support.runs import pursuit, scenario_of
from support.solutions import doing_first, source_of

from pursuit_lab.course import slips

pytestmark = pytest.mark.slow


def run(folder, source, *words):
    (folder / "controller.py").write_text(source)
    return pursuit("run", "pioneer", *words, cwd=folder)


def test_a_setting_that_nothing_reads_is_named_with_the_nearest(tmp_path):
    settings = ["--set", "sped=0.5", "approach=2", "max_sped_mps=1", "friction=0.9"]
    done = run(tmp_path, source_of("pioneer", "reference"), "--controller", "controller.py", *settings)
    assert done.returncode == 0 and done.stderr.splitlines() == [
        "Warning: --set sped had no effect, as nothing reads that name. Did you mean 'speed'?",
        "Warning: --set max_sped_mps had no effect, as nothing reads that name. Did you mean 'max_speed_mps'?",
    ]


@pytest.mark.parametrize(
    ("source", "warned"),
    [
        ("def f(task): return [task.params[f'k_{axis}'] for axis in 'xy']", False),
        ("def gains(k_x=1): ...\ndef f(task): return gains(**task.params)", False),
        ("PARAMS = {'k_x': 1}", True),
        ("def f(task, k_x=1): return task.params['k_y']", True),
    ],
)
def test_a_setting_counts_as_read_however_it_is_read(tmp_path, source, warned):
    (tmp_path / "mine.py").write_text(source)
    scenario = scenario_of("gem", settings={"k_x": 1})
    assert bool(slips.unread_settings(["k_x"], scenario, tmp_path / "mine.py")) is warned


def test_without_a_controller_it_says_which_one_ran(tmp_path):
    assert "the reference, turn_and_pursue, not your controller.py" in run(tmp_path, "").stderr
    assert pursuit("run", "pioneer", cwd=tmp_path.parent).stderr == ""


def test_a_loop_inside_step_ends_the_run_with_its_line(tmp_path):
    source = doing_first("while seen.x < 0: command = get_control(seen, self.points[1])")
    line = next(number for number, text in enumerate(source.splitlines(), start=1) if "while seen.x" in text)
    done = run(tmp_path, source, "--controller", "controller.py")
    assert done.returncode == 1 and f"never left the loop in controller.py, line {line} " in done.stdout
    assert slips.suspect_loops(source.encode()) == [line]
