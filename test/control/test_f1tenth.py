import math

import numpy as np
import pytest
from support.runs import ROOT, drive, scenario_of, shared_track

from pursuit_lab.control.pure_pursuit import interpolate
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

pytestmark = pytest.mark.slow

CORNER = Track([(0, 0), (8, 0), (8, 8)], speeds=[2, 2, 2], widths=np.full((3, 2), 2.0))


def test_the_reference_beats_the_peer_on_its_race_line():
    result = drive("f1tenth", track=str(shared_track("spielberg_raceline.csv")), settings={"tyres": "linear"}).result
    assert result.laps_s[1] < 45.44 and result.mean_error_m < 0.034


def test_the_table_is_linear_between_rows_and_flat_outside():
    assert [interpolate([[1, 0.5], [3, 1.5], [4, 1.0]], v) for v in (0, 2, 3.5, 9)] == [0.5, 1.0, 1.25, 1.0]


def test_allowing_for_slip_at_least_halves_the_error():
    plain = drive("f1tenth", settings={"slip_compensation": False}).result
    assert plain.finished and drive("f1tenth").result.mean_error_m < plain.mean_error_m / 2


def test_regulation_slows_for_curvature_and_on_approach():
    def speed_at(s, **settings):
        trace = drive("f1tenth", track=CORNER, laps=1, settings=settings).trace
        return np.interp(s, trace["s"][:-1], trace["cmd_speed"][:-1])

    assert speed_at(7.7) == 2 and speed_at(7.7, min_radius=3) < 1
    assert speed_at(14) == 2 and speed_at(14, approach=4) == pytest.approx(1, abs=0.02)


def test_the_pose_is_late_slow_and_noisy_as_asked():
    def errors(**settings):
        scenario = scenario_of("f1tenth", settings=settings)
        observe = scenario.sensor.observer(scenario.scene, 3)
        return np.array([observe(State(step / 100, step / 100, 0, 0)).x - step / 100 for step in range(2000)])

    assert errors(pose_delay_s=0.05)[5:] == pytest.approx(-0.05)
    assert errors(pose_rate_hz=25)[:6] == pytest.approx([0, -0.01, -0.02, -0.03, 0, -0.01])
    assert errors(pose_noise_m=0.1).std() == pytest.approx(0.1, rel=0.05)


def test_the_judge_uses_the_true_pose():
    trace = drive("pioneer", settings={"pose_noise_m": 0.03}).trace
    assert np.hypot(np.diff(trace["x"]), np.diff(trace["y"])).max() <= 1.2 * 0.02 + 1e-9


@pytest.mark.ros
def test_gazebo_laps_between_walls_in_the_same_time():
    real = ROOT.parent / "shared" / "tracks" / "Spielberg_map.yaml"
    options = dict(laps=1, map=str(real) if real.exists() else None)
    builtin, gazebo = (drive("f1tenth", sim=sim, **options).result for sim in ("builtin", "gazebo"))
    assert gazebo.time_s == pytest.approx(builtin.time_s, rel=0.05)


def test_barriers_leave_a_crossing_open():
    eight = [(8 * math.sin(a), 4 * math.sin(2 * a)) for a in np.linspace(0.5, 0.5 + math.tau, 200, endpoint=False)]
    record = drive("f1tenth", track=Track(eight, closed=True), laps=1)
    assert record.result.finished and len(record.scenario.scene.walls.segments) > 350
