import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.runs import ROOT, controller_file, drive, scenario_of

from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import Record, decode, load_record
from pursuit_lab.track.path import Track

SHORT = drive("pioneer", track=Track([(0, 0), (0.6, 0)]))


@pytest.mark.parametrize("name", ["run.json", "run.json.gz"])
def test_a_record_comes_back_whole(tmp_path, name):
    SHORT.save(tmp_path / name)
    assert load_record(tmp_path / name).to_dict() == SHORT.to_dict()
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


def test_a_stored_record_of_format_1_opens_with_its_hash():
    path = ROOT / "test" / "data" / "record-format-1.json"
    stored, record = json.loads(path.read_text()), load_record(path)
    assert record.result.to_dict() == stored["result"]
    assert record.scenario.rules_hash == stored["rules_hash"]
    assert record.trace["x"].tolist() == stored["trace"]["x"]


def test_the_same_inputs_give_the_same_trace():
    noisy = dict(settings={"pose_noise_m": 0.02, "pose_delay_s": 0.04, "pose_rate_hz": 10})
    first, again, other = (drive("pioneer", seed=seed, **noisy).trace["x"] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_logged_signals_and_points_are_recorded_by_step(tmp_path):
    step = "self.task.log('t', seen.t)\nself.task.mark('me', 1, 2)\nreturn (1, 0) if seen.t < 0.03 else None"
    saved = drive("pioneer", controller_file(tmp_path, step)).to_dict()
    assert saved["signals"] == {"t": [[0, 0], [1, 0.02], [2, 0.04]]} and saved["points"]["me"][2] == [2, 1, 2]


@pytest.mark.parametrize(
    "change", [dict(track="hairpins"), dict(start=(0, -97, 0)), dict(laps=2), dict(settings={"friction": 1.0})]
)
def test_other_rules_have_another_hash(change):
    assert scenario_of("gem", **change).rules_hash != scenario_of("gem").rules_hash


def test_the_seed_and_the_gains_are_not_rules():
    assert scenario_of("gem", seed=3, settings={"k_x": 1}).rules_hash == scenario_of("gem").rules_hash


@given(st.sampled_from(sorted(SHORT.to_dict())), st.sampled_from([None, "x", -1, 1e999, [], [[]], {}, {"a": 1}, True]))
def test_a_damaged_record_is_read_or_refused_but_never_crashes(key, value):
    try:
        assert Record.from_dict({**SHORT.to_dict(), key: value}, "run").result.finished
    except InputError as error:
        assert str(error)


def test_truncated_oversized_and_future_records_are_refused():
    with pytest.raises(InputError, match="truncated"):
        decode(gzip.compress(b"[" + b"1," * 1000 + b"1]")[:-9], "run")
    with pytest.raises(InputError, match="over the limit"):
        decode(gzip.compress(b" " * 2000), "run", limit=1000)
    with pytest.raises(InputError, match="Upgrade"):
        Record.from_dict({**SHORT.to_dict(), "format": 2}, "run")
