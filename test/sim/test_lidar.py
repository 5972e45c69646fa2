import os
import re
import signal
import subprocess
from math import cos, hypot, inf, pi, sin

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.runs import drive, scenario_of

import pursuit_lab as pl
from pursuit_lab.estimation.grid import DistanceField, grid_of
from pursuit_lab.geometry import to_world
from pursuit_lab.resources import cache_dir
from pursuit_lab.sim.gazebo.server import free_port, launcher
from pursuit_lab.sim.scenery.world import write_world
from pursuit_lab.sim.sensors._rays import RayCaster
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import State

EXACT = {"lidar_noise_m": 0, "lidar_dropout": 0}


def by_brute_force(segments, x, y, angle, range_m):
    nearest = inf
    for ax, ay, bx, by in segments:
        system = [[cos(angle), ax - bx], [sin(angle), ay - by]]
        distance, share = np.linalg.solve(system, [ax - x, ay - y])
        nearest = min(nearest, distance) if 0 <= share <= 1 and 0 < distance <= range_m else nearest
    return nearest


@given(st.integers(0, 10**6), st.floats(0.5, 2 * pi), st.floats(2, 20))
def test_ranges_are_those_of_testing_each_beam_against_each_wall(seed, field, range_m):
    random = np.random.RandomState(seed)
    ring = np.exp(2j * pi * np.arange(8) / 7)[:, None].view(float) * random.uniform(1, 5)
    walls = Walls.along(ring, random.uniform(-9, 9, (4, 2)), random.uniform(-9, 9, (2, 2)))
    caster, pose = RayCaster(walls, -field / 2, field / 8, 9, range_m), random.uniform(-1, 1, 3)
    for _ in range(5):  # it remembers which walls were near, in and out of the ring
        x, y, theta = pose = pose + random.uniform(-1.2, 1.2, 3)
        expected = [by_brute_force(walls.segments, x, y, theta + field * (k / 8 - 0.5), range_m) for k in range(9)]
        assert caster.ranges(x, y, theta) == pytest.approx(expected)


def test_no_beam_slips_through_a_corner():
    room = Walls.along([(-1, -1), (1, -1), (1, 0), (1, 1), (-1, 1), (-1, 0), (-1, -1)])
    assert RayCaster(room, -pi, pi / 4, 8, 5).ranges(0, 0, 0) == pytest.approx([1, 2**0.5] * 4)


@given(st.floats(-3, 3), st.floats(-3, 3), st.floats(-pi, pi))
def test_the_distance_field_agrees_with_geometry_in_a_turned_map(ahead, left, turn):
    assume(abs(left) < 0.9)
    grid = grid_of(Walls([(0, -1, 0, 1)]))
    moved = OccupancyMap("", grid.free, grid.occupied, 0.05, (*to_world(5, 7, turn, *grid.origin[:2]), turn))
    x, y = to_world(5, 7, turn, ahead, left)
    assert DistanceField(moved).distance(x, y) == pytest.approx(min(abs(ahead), 0.5), abs=0.026)


def test_the_default_lidar_is_the_f1tenths_and_there_is_no_true_pose():
    session = pl.make("f1tenth-lidar")
    seen = [session.reset(), *(session.step((1.0, 0.0))[0] for _ in range(99))]
    scan = seen[0].scan
    assert len(scan.ranges) == 1080 and 1079 * scan.angle_increment == pytest.approx(4.7) == -2 * scan.angle_min
    assert scan.mount == (0.275, 0, 0) and len({each.scan.stamp for each in seen}) == 40
    with pytest.raises(AttributeError, match="--wrapper localized"):
        _ = seen[0].x


def test_noise_and_dropouts_have_their_sizes_and_follow_the_seed():
    def scans(seed, **settings):
        scenario = scenario_of("f1tenth-lidar", settings=settings)
        take = scenario.sensor.scanner(scenario.scene, seed)
        return np.array([take(State(0, *scenario.scene.start)).ranges for _ in range(20)])

    errors = scans(1, lidar_noise_m=0.02, lidar_dropout=0.1) - scans(1, **EXACT)
    assert np.isinf(errors).mean() == pytest.approx(0.1, abs=0.01)
    assert errors[np.isfinite(errors)].std() == pytest.approx(0.02, rel=0.05)
    assert np.array_equal(scans(1), scans(1)) and not np.array_equal(scans(1), scans(2))
    assert not np.array_equal(errors[0], errors[1])


@pytest.mark.parametrize("sim", ["builtin", pytest.param("gazebo", marks=pytest.mark.ros)])
def test_odometry_follows_the_wheels_and_drifts_by_their_errors(sim):
    def errors(**settings):
        with pl.make("f1tenth-lidar", {"lidar_rate_hz": 1, **settings}, sim=sim) as session:
            session.reset()
            for _ in range(500):
                odom = session.step((1.0, 0.01))[0].odom
            return hypot(odom.x - session.state.x, odom.y - session.state.y)

    assert errors(odom_scale_error=0, odom_mismatch=0, odom_noise_m=0) < 0.05
    assert 0.1 < errors(odom_mismatch=0.02) == errors(odom_mismatch=0.02) < 1.5


@pytest.mark.parametrize(("assignment", "track"), [("kart", None), ("pioneer", "hall_circuit")])
def test_other_vehicles_carry_it_too(assignment, track):
    walls = Walls([(-50, 3, 50, 3)])
    scenario = scenario_of(assignment, track=track, wrappers=("localized",), walls=walls, settings=EXACT)
    scan = scenario.sensor.scanner(scenario.scene, 0)(State(0, 0.0, 0.0, pi / 2))
    assert 0 < scan.mount.x < scenario.scene.vehicle.footprint.front_m
    assert scan.points()[:, 0] == pytest.approx(3)


def test_a_lidar_with_nothing_to_see_is_refused():
    with pytest.raises(pl.InputError, match="needs walls"):
        drive("pioneer", wrappers=("localized",))


RAY_SENSOR = """<model name="probe"><static>true</static><pose>{} {} 0.1 0 0 {}</pose><link name="link">
<sensor name="rays" type="ray"><always_on>true</always_on><update_rate>5</update_rate><ray>
<scan><horizontal><samples>1080</samples><min_angle>-2.35</min_angle><max_angle>2.35</max_angle></horizontal></scan>
<range><min>0.01</min><max>30</max></range></ray></sensor></link></model></world>"""


@pytest.mark.ros
def test_the_scan_agrees_with_gazebos_own_ray_sensor(tmp_path):
    scenario = scenario_of("f1tenth-lidar", settings=EXACT)
    x, y, theta = scenario.scene.track.pose_at(30.0)  # in a bend, and out of sight of the parked vehicle
    ours = scenario.sensor.scanner(scenario.scene, 0)(State(0, x, y + 0.3, theta + 0.4)).ranges
    world = write_world(scenario.scene, "track", tmp_path)
    sensor = RAY_SENSOR.format(*to_world(x, y + 0.3, theta + 0.4, 0.275, 0), theta + 0.4)
    world.write_text(world.read_text().replace("</world>", sensor).replace("update_rate>0<", "update_rate>100<"))

    own = dict(GAZEBO_MODEL_PATH=str(tmp_path), GAZEBO_LOG_PATH=str(tmp_path), PURSUIT_CACHE=str(cache_dir()))
    environment = {**os.environ, **own, "GAZEBO_MASTER_URI": f"http://127.0.0.1:{free_port()}"}
    topic = "/gazebo/default/probe/link/rays/scan"
    script = f"""timeout -s KILL 200 gzserver "$1" >&2 &
        for _ in $(seq 60); do timeout -s KILL 20 gz topic -l | grep -q {topic} && break; sleep 1; done
        exec timeout -s KILL 100 gz topic -u -e {topic}"""
    command, pipes = [*launcher(), "sh", "-c", script, "sh", str(world)], dict(stdout=subprocess.PIPE, text=True)
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as server:
        try:
            line = next(line for line in server.stdout if "ranges" in line)
        finally:
            os.killpg(server.pid, signal.SIGKILL)
    theirs = np.array(re.findall(r"ranges: (\S+)", line), dtype=float)
    assert len(theirs) == 1080 and np.ptp(ours) > 3
    assert np.quantile(np.abs(theirs - ours), 0.99) < 0.005  # the mesh is in whole millimetres
