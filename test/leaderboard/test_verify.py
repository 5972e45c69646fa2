"""The check that pursuit verify and the server share."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.forgeries import FORGERIES, edited_time
from support.leaderboard import honest, packed
from support.runs import controller_file, drive, pursuit, pursuit_json

from pursuit_lab.course.official import Course
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import decode
from pursuit_lab.judge.replay import Refused

COURSE = Course()
SIMULATORS = ["builtin", pytest.param("gazebo", marks=pytest.mark.ros)]


def verified(record):
    return COURSE.verify(decode(packed(record), "the record"), "the record")


def refusal(record):
    with pytest.raises(Refused) as caught:
        verified(record)
    return caught.value


@pytest.mark.parametrize("sim", SIMULATORS)
@pytest.mark.parametrize("assignment", ["gem", "pioneer"])
@pytest.mark.parametrize("forge", FORGERIES, ids=lambda forge: forge.__name__)
def test_a_forgery_is_refused_with_its_reason(forge, assignment, sim):
    assert refusal(forge(honest(assignment, sim))).reason == FORGERIES[forge]


@pytest.mark.slow
def test_every_gain_set_of_the_gem_grid_that_finishes_is_accepted():
    grid = dict(k_x=(0.1, 0.5, 1.0), k_y=(0.05, 0.1, 0.5), k_v=(0.5, 1.0, 1.5), k_theta=(0.8, 1.0, 2.0))
    records = (drive("gem", settings=dict(zip(grid, gains))) for gains in itertools.product(*grid.values()))
    times = [
        (COURSE.verify(record.to_dict(), "the record").result.time_s, record.result.time_s)
        for record in records
        if record.result.finished
    ]
    assert len(times) > 10 and all(found == claimed for found, claimed in times)


@pytest.mark.parametrize("sim", SIMULATORS)
def test_a_higher_top_speed_is_refused(tmp_path, sim):
    flat_out = controller_file(tmp_path, "return (2.0, 0.5) if seen.t < 5 else None")
    faster = drive("pioneer", flat_out, sim, settings={"max_speed_mps": 1.23})
    refused = refusal(replace(faster, scenario=honest("pioneer").scenario))
    assert refused.reason == "limits" and "past its limit of 1.2" in str(refused)


@pytest.mark.ros
@pytest.mark.parametrize(
    ("assignment", "command"),
    [
        ("pioneer", "(0.1, 0.0) if seen.t > 0.5 else (0.0, 3.0)"),
        ("pioneer", "(0.0, 5.2)"),
        ("pioneer", "(1.2, 5.2 * (1 < seen.t < 4))"),
        ("duckiebot", "(0.0, 11.0)"),
    ],
)
def test_a_robot_that_crawls_spins_or_skids_in_gazebo_is_accepted(tmp_path, assignment, command):
    record = drive(assignment, controller_file(tmp_path, f"return {command} if seen.t < 6 else None"), "gazebo")
    assert verified(record).result == record.result and record.trace["t"][-1] > 6


@pytest.mark.ros
def test_a_small_change_to_a_duckiebots_turning_is_noticed_in_gazebo():
    values = honest("duckiebot", "gazebo").to_dict()
    values["trace"]["cmd_w"][1000:1050] = [rate - 0.5 for rate in values["trace"]["cmd_w"][1000:1050]]
    assert refusal(values).reason == "commands"


@pytest.mark.ros
def test_a_record_cannot_change_simulators():
    assert refusal(replace(honest("pioneer"), simulator="gazebo")).reason == "simulator"
    assert refusal(replace(honest("pioneer", "gazebo"), simulator="builtin")).reason == "start"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"track": "hairpins"}, "its track"),
        ({"start": (-4.0, -3.0, 1.57)}, "its start: y is -3.0, not -4.0"),
        ({"settings": {"max_speed_mps": 2.0}}, "its vehicle: max_speed_mps is 2.0, not 1.2"),
        ({"settings": {"pose_noise_m": 0.01}}, "its sensor"),
    ],
)
def test_another_scenario_is_refused_and_the_difference_named(options, named):
    refused = refusal(drive("pioneer", **options))
    assert refused.reason == "scenario" and named in str(refused)


def test_one_moved_waypoint_is_another_track():
    values = honest("pioneer").to_dict()
    values["track"]["points"][3][0] += 0.01
    assert "its track" in str(refusal(values))


@pytest.mark.parametrize("step", ["return None", "return 1 / (seen.t < 1), 0", "return 25, 0.3"])
def test_a_failed_run_holds_and_cannot_be_called_finished(tmp_path, step):
    record = drive("gem", controller_file(tmp_path, step))
    assert verified(record).result == record.result and not record.result.finished
    assert refusal(replace(record, result=replace(record.result, outcome="finished", time_s=1.0))).reason == "result"


def test_another_platforms_rounding_is_accepted_even_in_a_slide(tmp_path):
    record = drive("gem", controller_file(tmp_path, "return 25, 0.6 * math.sin(3 * seen.t) * (seen.t > 6)"))
    assert record.scenario.scene.vehicle.sliding(record.trace).any()
    noise = np.random.default_rng(0)
    trace = {name: column * noise.normal(1, 1e-14, len(column)) for name, column in record.trace.items()}
    assert verified(replace(record, trace=trace)).result.outcome == record.result.outcome


@pytest.mark.slow
@given(st.sampled_from(["t", "x", "y", "theta", "v", "w", "v_lat", "error", "s"]), st.floats(0, 1), st.floats(-5, 12))
def test_no_cell_of_a_replayed_trace_can_be_changed(column, share, exponent):
    values = honest("pioneer").to_dict()
    values["trace"][column][round(share * values["result"]["steps"])] += 10**exponent
    with pytest.raises(Refused):
        COURSE.verify(values, "the record")


JUNK = st.sampled_from([None, True, -1, 1e308, 10**400, float("nan"), "", "../gem", [], [[]], {}, {"kind": "os"}])


@pytest.mark.slow
@given(st.data(), JUNK)
def test_junk_anywhere_in_a_record_is_refused_in_words_or_changes_nothing(data, junk):
    record = honest("pioneer")
    holder = values = json.loads(json.dumps(record.to_dict()))
    key = data.draw(st.sampled_from(sorted(values)))
    if isinstance(values[key], dict) and values[key] and data.draw(st.booleans()):
        holder, key = values[key], data.draw(st.sampled_from(sorted(values[key])))
    holder[key] = junk
    try:
        result = COURSE.verify(values, "the record").result
    except (Refused, InputError) as error:
        assert len(str(error)) < 1000
    else:
        assert replace(result, wall_s=0) == replace(record.result, wall_s=0)


@pytest.mark.slow
def test_the_command_exits_with_0_1_or_2(tmp_path):
    path, record = tmp_path / "run.json.gz", honest("pioneer")
    path.write_bytes(packed(record))
    done = pursuit("verify", path)
    assert done.returncode == 0 and done.stdout.startswith("replayed")
    path.write_bytes(packed(edited_time(record)))
    done = pursuit("verify", path, "--json")
    assert done.returncode == 1 and json.loads(done.stdout)["reason"] == "result"
    path.write_bytes(packed(record)[:-100])
    done = pursuit("verify", path)
    assert done.returncode == 2 and "truncated" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_run_on_ones_own_track_holds_only_as_recorded(tmp_path):
    drive("pioneer", track="hairpins").save(tmp_path / "run.json")
    assert "--as-recorded" in pursuit("verify", tmp_path / "run.json").stdout
    assert pursuit_json("verify", tmp_path / "run.json", "--as-recorded")["holds"]
