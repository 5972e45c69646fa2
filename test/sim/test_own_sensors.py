"""A course's sensor, alone or combined, works through its channels wherever ours do."""

import io
import json
import shutil
from base64 import b64decode

import numpy as np
import pytest
import yaml
from PIL import Image
from support.runs import ROOT, pursuit, scenario_of

import pursuit_lab as pl
from pursuit_lab import plugins
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.course.starter.package import package_files
from pursuit_lab.errors import InputError
from pursuit_lab.judge.rescan import laser_log_of
from pursuit_lab.report.replay import COLOUR_STEP, replay_data
from pursuit_lab.sim.sensors import sensor_from
from pursuit_lab.testing import check_sensor

pytestmark = pytest.mark.slow

GPS = ROOT / "examples" / "own_parts" / "gps.py"
CAMERA = """
from dataclasses import dataclass
from typing import Any, NamedTuple
import numpy as np
from pursuit_lab.sim.channels import ImageChannel
from pursuit_lab.sim.sensors import Sensor

class Seen(NamedTuple):
    t: float
    image: Any

@dataclass(frozen=True)
class SENSOR(Sensor):
    channels = (ImageChannel("image", (6, 8, 3), 100.0),)

    def observer(self, scene, seed):
        return lambda state: Seen(state.t, np.full((6, 8, 3), (200, 30, int(state.t * 10) % 256), np.uint8))
"""


def assignment_with(folder, base, **changes):
    values = yaml.safe_load((ROOT / "config" / "assignments" / f"{base}.yaml").read_text(encoding="utf-8"))
    for source in (GPS, *(ROOT / "src" / "pursuit_lab" / "sim" / "sensors").glob("[a-z]*.py")):
        shutil.copy(source, folder / f"my_{source.name}")
    (folder / "my_images.py").write_text(CAMERA)
    if "kind" in changes:
        changes["sensor"] = {**values.get("sensor", {}), "kind": changes.pop("kind")}
    (folder / "mine.yaml").write_text(yaml.safe_dump({**values, **changes}, sort_keys=False))
    return str(folder / "mine.yaml")


def briefly(assignment, **options):
    session = pl.make(assignment, **options)
    session.reset()
    for _ in range(30):
        session.task.mark("goal", 1.0, 0.0)
        session.step((0.2, 0.0))
    session.step(None)
    return session.record


@pytest.mark.parametrize(("base", "kind"), [("f1tenth-lidar", "lidar"), ("duckiebot", "segments"), ("gem", "pose")])
def test_our_sensor_copied_out_is_replayed_and_learnt_from_as_ours_is(base, kind, tmp_path):
    from pursuit_lab.gym import PursuitEnv

    mine = assignment_with(tmp_path, base, kind=f"my_{kind}.py")
    assert replay_data([briefly(mine)])["runs"] == replay_data([briefly(base)])["runs"]
    envs = PursuitEnv(mine), PursuitEnv(base)
    assert envs[0].observation_names == envs[1].observation_names
    assert np.array_equal(*(env.reset(seed=3)[0] for env in envs))


def test_an_infinite_reading_is_cut_off_at_gymnasiums_bound(tmp_path):
    from pursuit_lab.gym import PursuitEnv

    source = CAMERA.replace("image: Any", "gap: float").replace("channels = ", "unused = ")
    (tmp_path / "gap.py").write_text(source[: source.index("np.full")] + "np.inf)\n")
    observation, _ = PursuitEnv(assignment_with(tmp_path, "gem", kind="gap.py")).reset()
    assert observation.tolist() == [0.0, 1e8]


def test_a_wrapper_keeps_a_sensor_that_has_the_channels_it_needs(tmp_path):
    mine = assignment_with(tmp_path, "f1tenth", sensor={"kind": "my_lidar.py", "lidar_beams": 90})
    assert scenario_of(mine, wrappers=("localized",)).sensor.lidar_beams == 90
    assert len(laser_log_of(briefly(mine)).scans[0].ranges) == 90
    mine = assignment_with(tmp_path, "f1tenth", sensor={"kind": "my_gps.py"})
    assert scenario_of(mine, wrappers=("localized",)).sensor.kind == "lidar"


def test_combined_sensors_give_every_field_and_take_every_setting(tmp_path):
    mine = assignment_with(
        tmp_path, "f1tenth", sensor={"kind": "lidar", "also": [{"kind": "my_gps.py"}, {"kind": "pose"}]}
    )
    session = pl.make(mine, {"lidar_beams": 50, "gps_noise_m": 0})
    seen, alone = session.reset(), pl.make("f1tenth-lidar", {"lidar_beams": 50}).reset()
    assert seen[:8] == session.state and seen._fields[8:] == ("scan", "odom", "gps")
    assert seen.gps == (seen.x, seen.y) and np.array_equal(seen.scan.ranges, alone.scan.ranges)
    assert session.scenario.rules_hash != scenario_of(mine).rules_hash


def test_two_sensors_do_not_share_their_noise(tmp_path):
    sensor = {"kind": "pose", "pose_noise_m": 0.3, "also": [{"kind": "my_gps.py", "gps_noise_m": 0.3}]}
    seen = pl.make(assignment_with(tmp_path, "f1tenth", sensor=sensor)).reset()
    assert seen.gps[0] != seen.x


def test_an_empty_also_changes_no_record_or_hash(tmp_path):
    mine = scenario_of(assignment_with(tmp_path, "gem", sensor={"kind": "pose", "also": []}))
    assert (mine.rules_hash, mine.to_dict()["sensor"]) == (scenario_of("gem").rules_hash, vars(mine.sensor))


@pytest.mark.parametrize(
    ("also", "told"),
    [
        ([{"kind": "pose"}], "seen.x"),
        ("lidar", "must be a list"),
        ([{"kind": "lidar", "also": []}], "also"),
        ([{}], "kind"),
    ],
)
def test_a_wrong_combination_is_refused(also, told):
    with pytest.raises(InputError, match=told):
        sensor_from({"kind": "pose", "also": also}, "here")


def test_a_sensor_without_a_pose_is_not_taken_for_one(tmp_path):
    scenario = scenario_of(assignment_with(tmp_path, "gem", sensor={"kind": "my_gps.py"}))
    assert scenario.sensor.local
    with pytest.raises(InputError, match="no starter as a node"):
        package_files(scenario, "")


def test_an_image_and_a_vector_reach_gymnasium_and_the_replay(tmp_path):
    from pursuit_lab.gym import PursuitEnv

    mine = assignment_with(tmp_path, "gem", sensor={"kind": "my_images.py", "also": [{"kind": "my_gps.py"}]})
    check_sensor(tmp_path / "my_images.py")
    env = PursuitEnv(mine)
    assert env.observation_names[-3:] == ["image.143", "gps.east", "gps.north"]
    assert (env.observation_space.low[1], env.observation_space.high[1]) == (0, 255)
    assert env.reset()[0][1:4].tolist() == [200, 30, 0]
    pictures = replay_data([briefly(mine)])["runs"][0]["pictures"]
    shown = np.array(Image.open(io.BytesIO(b64decode(pictures["png"][0]))), int)
    assert shown.shape == (6, 8, 3) and abs(shown - (200, 30, 0)).max() <= COLOUR_STEP / 2


@pytest.mark.parametrize(
    "sensor",
    [{"kind": "my_lidar.py", "lidar_beams": 90}, {"kind": "lidar", "also": [{"kind": "my_gps.py", "gps_rate_hz": 2}]}],
)
def test_a_record_opens_without_its_sensors_code(sensor, tmp_path, monkeypatch):
    record = briefly(assignment_with(tmp_path, "f1tenth", sensor=sensor))
    record.save(tmp_path / "run.json")
    for file in tmp_path.glob("my_*.py"):
        file.write_text("open('loaded', 'w')")
    monkeypatch.setattr(plugins, "_loaded", {})
    again = pl.load_record(tmp_path / "run.json")
    again.save(tmp_path / "again.json")
    assert again.scenario.sensor.missing and again.scenario.rules_hash == record.scenario.rules_hash
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "run.json").read_bytes()
    drawn = [mark["name"] for mark in replay_data([again])["runs"][0]["marks"]]
    assert drawn == (["scan", "goal"] if "also" in sensor else [])
    done = pursuit("report", "run.json", "--out", "page.html", cwd=tmp_path)
    assert done.returncode == 0 and not (tmp_path / "loaded").exists(), done.stderr
    assert "is not loaded" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("base", "kind"), [("gem", "pose"), ("f1tenth-lidar", "my_lidar.py"), ("duckiebot", "my_segments.py")]
)
def test_probes_show_graded_code_every_channel(base, kind, tmp_path):
    mine = assignment_with(tmp_path, base, kind=kind)
    values = yaml.safe_load((tmp_path / "mine.yaml").read_text())
    values["sensor"]["also"] = [{"kind": "my_gps.py"}]
    values["grading"]["checks"] = [each for each in values["grading"]["checks"] if "probe" in each][:3]
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(values, sort_keys=False))
    source = solution_path(load_assignment(base)).read_text(encoding="utf-8")
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "controller.py").write_text(
        f"{source}\n_step = Controller.step\nController.step = lambda self, seen: seen.gps and _step(self, seen)\n",
        encoding="utf-8",
    )
    results = json.loads(pursuit("grade", mine, tmp_path / "work" / "controller.py", "--json").stdout)
    assert results["score"] == sum(each["points"] for each in values["grading"]["checks"]), results
