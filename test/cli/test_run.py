import json

import pytest
from support.runs import controller_file, pursuit, pursuit_json


def test_json_has_the_result_and_out_has_the_record(tmp_path):
    result = pursuit_json("run", "gem", "--laps", 2, "--out", tmp_path / "new" / "run.json")
    assert result["outcome"] == "finished" and result["time_s"] == pytest.approx(sum(result["laps_s"]))
    assert result["laps_s"][1] < result["laps_s"][0]  # the second is a flying lap
    record = json.loads((tmp_path / "new" / "run.json").read_text())
    assert record["format"] == 1 and record["result"] == result
    assert {len(column) for column in record["trace"].values()} == {result["steps"] + 1}


def test_a_students_prints_stay_out_of_the_json_and_set_reaches_params(tmp_path):
    step = "import os\nprint('gain', self.task.params['gain'])\nos.write(1, b'raw')\nreturn None"
    done = pursuit("run", "gem", "--controller", controller_file(tmp_path, step), "--set", "gain=2.5", "--json")
    assert json.loads(done.stdout)["outcome"] == "stopped_early" and done.returncode == 1
    assert "gain 2.5" in done.stderr and "raw" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "why"),
    [
        ("return 1 / 0, 0", "raised ZeroDivisionError (division by zero) in controller.py, line 9"),
        ("return math.nan, 0.0", "NaN"),
        ("return 1.0, math.inf", "infinity"),
        ("return 1.0", "pair of numbers"),
        ("return '12'", "pair of numbers"),
        ("return 1.0, None", "pair of numbers"),
        ("return 1.0, 2.0, 3.0", "pair of numbers"),
        ("raise SystemExit(0)", "called exit"),
        ("return (", "SyntaxError"),
    ],
)
def test_a_broken_controller_never_finishes_and_detail_says_why(tmp_path, step, why):
    done = pursuit("run", "pioneer", "--controller", controller_file(tmp_path, step), "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["outcome"], result["time_s"]) == (1, "controller_error", None)
    assert why in result["detail"] and "pursuit_lab" not in done.stderr
    assert ("controller.py" in done.stderr) == ("Error" in why)


def test_numpy_commands_are_numbers_too(tmp_path):
    step = "import numpy\nreturn numpy.array([1, 0], dtype='float32') if seen.t < 1 else None"
    assert pursuit_json("run", "gem", "--controller", controller_file(tmp_path, step))["outcome"] == "stopped_early"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gme", "Did you mean 'gem'"),
        ("gem --controller nope", "Unknown controller"),
        ("gem --controller nope.py", "nope.py: No such file"),
        ("gem --track nope.csv", "no track file nope.csv"),
        ("gem --set k_x", "KEY=VALUE"),
        ("gem --set kx=1", "Did you mean 'k_x'"),
        ("gem --set k_x=fast", "k_x must be a finite number"),
        ("gem --set k_x=-1", "0 or more"),
        ("gem --set k_x=nan", "finite"),
        ("gem --set mass_kg=0", "mass_kg must be above 0"),
        ("gem --laps 0", "from 1 to 1000"),
        ("pioneer --laps 2", "not driven in laps"),
        ("gem --start 0 inf 0", "finite"),
        ("gem --sim webots", "Unknown simulator 'webots'. Known: builtin, gazebo"),
        ("gem --out .", "is a folder"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(tmp_path, words, cause):
    done = pursuit("run", *words.split(), "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and len(done.stderr.splitlines()) == 1
