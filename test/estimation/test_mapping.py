"""pursuit map and pursuit localize, on bags that are written here from a drive whose true poses are known."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.laser_bags import WALLS, drive, links, write_bag
from support.runs import ROOT

from pursuit_lab.cli import main
from pursuit_lab.estimation.grid import DistanceField
from pursuit_lab.estimation.laser_log import LaserLog, read_laser_bag
from pursuit_lab.estimation.motion import between, compose, correction, placed
from pursuit_lab.estimation.pose_graph import Edge, optimised
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.estimation.slam import slam
from pursuit_lab.geometry import Pose
from pursuit_lab.sim.sensors._rays import RayCaster
from pursuit_lab.track.occupancy import load_map
from pursuit_lab.track.walls import Walls

pytestmark = pytest.mark.slow

POSES = st.tuples(*[st.floats(-3, 3)] * 3).map(np.array)


def run(capsys, *words):
    status = main(list(map(str, words)))
    return status, capsys.readouterr().err


def poses_in(path):
    assert path.read_text().startswith("t,x,y,theta\n")
    return np.loadtxt(path, delimiter=",", skiprows=1)


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder, (truth, scans, odometry) = tmp_path_factory.mktemp("mapped"), drive()
    bag = write_bag(folder / "car.bag", scans, odometry, links())
    assert main(["map", str(bag), "--out", str(folder / "hall.yaml"), "--poses", str(folder / "poses.csv")]) == 0
    assert np.hypot(*(odometry - truth)[-1, :2]) > 1
    return folder, truth, scans


def test_the_poses_and_the_walls_are_the_true_ones(mapped):
    folder, truth, scans = mapped
    rows, grid = poses_in(folder / "poses.csv"), load_map(folder / "hall.yaml")
    assert rows[:, 0] == pytest.approx([scan.stamp for scan in scans], abs=1e-5, rel=0)
    assert np.abs(between(truth, rows[:, 1:])).max() < 0.04
    assert WALLS.tree.query(grid.world(np.argwhere(grid.occupied)))[0].max() < 0.1  # single walls, and no others
    assert np.quantile(DistanceField(grid).distance(*WALLS.points.T), 0.95) < 0.06
    assert grid.free.sum() * 0.05**2 == pytest.approx(100, rel=0.07) and (folder / "hall.png").stat().st_size > 5000


def test_the_filter_follows_the_bag(mapped, capsys):
    folder, truth, _ = mapped
    words = ["localize", folder / "car.bag", "--map", folder / "hall.yaml", "--poses", folder / "followed.csv"]
    status, told = run(capsys, *words, "--start", *truth[0])
    assert status == 0 and "Warning" not in told
    assert np.hypot(*(poses_in(folder / "followed.csv")[:, 1:] - truth).T[:2]).mean() < 0.05


@pytest.mark.parametrize(
    ("name", "options", "upside_down", "said"),
    [
        ("ros2", {}, False, "from /scan"),
        ("a.bag", {"odom": "/tf", "scan": "/car/front"}, False, "tf (odom to base_link)"),
        ("a.bag", {}, True, "upside down"),
        ("ros2", {"scan_clock_s": -1.6e9}, False, "different clocks"),
    ],
)
def test_each_kind_of_bag_gives_points_on_the_walls(tmp_path, name, options, upside_down, said):
    truth, scans, _ = drive(12, upside_down=upside_down)
    turn = (np.cos(0.25), np.sin(0.25), 0.0, 0.0) if upside_down else None
    notes = []
    log = read_laser_bag(write_bag(tmp_path / name, scans, truth, links(turn), **options), notes.append)
    points = np.vstack([placed(pose, scan.points()) for scan, pose in zip(log.scans, log.odometry)])
    assert len(points) > 2500 and WALLS.tree.query(points)[0].max() < 0.06 and said in " ".join(notes)


def test_one_fixed_range_for_no_return_is_no_wall(tmp_path):
    truth, scans, _ = drive(12)
    for scan in scans:
        scan.ranges[100:110] = 20.0
    log = read_laser_bag(write_bag(tmp_path / "a.bag", scans, truth, links()), print)
    assert all(np.isinf(scan.ranges[100:110]).all() for scan in log.scans)


def test_a_scanner_that_faces_backwards_with_no_tf_is_warned_of_and_mount_mends_it(tmp_path, capsys):
    _, scans, odometry = drive(40, 0.5, Pose(0.0, 0.0, pi))
    words = ["map", write_bag(tmp_path / "a.bag", scans, odometry), "--out", tmp_path / "a.yaml"]
    assert "The map may be wrong" in run(capsys, *words)[1]
    assert "Warning" not in run(capsys, *words, "--mount", 0, 0, pi)[1]


def mapped_from(capsys, path, scans, odometry, *words, turn=None, range_max=30.0):
    bag = write_bag(path.with_suffix(".bag"), scans, odometry, links(turn), range_max=range_max)
    status, told = run(capsys, "map", bag, "--out", path.with_suffix(".yaml"), *words)
    assert status == 0
    bag.unlink()
    return load_map(path.with_suffix(".yaml")), told


@pytest.mark.parametrize(
    ("upside_down", "turn", "remedy"), [(True, None, "--upside-down"), (False, (0.969, 0.247, 0, 0), "--upright")]
)
def test_a_mirrored_scanner_is_warned_of_and_the_remedy_mends_it(tmp_path, capsys, upside_down, turn, remedy):
    _, scans, odometry = drive(60, 0.5, upside_down=upside_down)
    told = mapped_from(capsys, tmp_path / "a", scans, odometry, turn=turn)[1]
    assert "the scans turn against the odometry" in told and remedy in told
    grid, told = mapped_from(capsys, tmp_path / "a", scans, odometry, remedy, turn=turn)
    assert "Warning" not in told and WALLS.tree.query(grid.world(np.argwhere(grid.occupied)))[0].max() < 0.1


@pytest.mark.parametrize("short_m", [0.005, 0.03, 0.4])
def test_a_noisy_no_return_just_under_range_max_is_no_wall(tmp_path, short_m):
    truth, scans, _ = drive(30)
    for scan in scans:
        far = scan.ranges > 5 - short_m
        scan.ranges[far] = np.random.RandomState(0).normal(5 - short_m, 0.01, far.sum())
    log = read_laser_bag(write_bag(tmp_path / "a.bag", scans, truth, links(), range_max=5.0), print)
    points = np.vstack([placed(pose, scan.points()) for scan, pose in zip(log.scans, log.odometry)])
    assert len(points) > 3500 and WALLS.tree.query(points)[0].max() < 0.06


def test_beams_that_meet_nothing_free_the_ground_but_neither_rub_out_a_wall_nor_pass_it(tmp_path, capsys):
    """A hall whose walls are at the edge of the scanner's range. One of them is dark for a few scans."""
    walls = Walls.along([(-9, -3.3), (19, -3.3), (19, 9), (-9, 9)])
    truth, caster = np.arange(0, 8, 0.2)[:, None] * [1, 0, 0], RayCaster(walls, -pi, pi / 180, 360, 3.5)
    scans = [Scan(caster.ranges(*pose), -pi, pi / 180, 1 + pose[0]) for pose in compose(truth, (0.3, 0.1, 0.5))]
    for scan in scans[15:19]:
        scan.ranges[:] = np.inf
    grid, _ = mapped_from(capsys, tmp_path / "a", scans, truth, range_max=3.5)

    def at(cells, y):
        return cells[tuple(np.rint(grid.cells(truth[5:, :2] + (0, y))).astype(int).T)]

    assert at(grid.free, -2.0).all() and at(grid.free, 0.0).all() and not at(grid.free, -3.5).any()
    assert (at(grid.occupied, -3.25) | at(grid.occupied, -3.3) | at(grid.occupied, -3.35)).all()


@pytest.mark.parametrize(("gone", "lacks", "has"), [("scan", "no scans", "/odom"), ("odom", "no odometry", "/scan")])
def test_a_bag_that_lacks_something_lists_its_topics(tmp_path, capsys, gone, lacks, has):
    _, scans, odometry = drive(3)
    status, told = run(capsys, "map", write_bag(tmp_path / "a.bag", scans, odometry, links(), **{gone: None}))
    assert status == 2 and lacks in told and has in told and "/tf_static" in told


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["map", "none.bag"], "no bag"),
        (["map", "hall.pgm", "--out", "other.yaml"], "not a bag"),
        (["map", "car.bag", "--out", "hall.png"], "must end in .yaml"),
        (["map", "car.bag", "--poses", "car.bag"], "already an input"),
        (["map", "car.bag", "--resolution", "nan"], "--resolution"),
        (["map", "car.bag", "--scan-topic", "rear"], "/scan"),
        (["localize", "car.bag", "--map", "hall.yaml", "--start", "0", "inf", "0"], "finite"),
        (["localize", "car.bag", "--map", "hall.yaml", "--set", "particle=5"], "particles"),
        (["localize", "car.bag", "--map", "hall.yaml", "--set", "particles=9999999"], "limit"),
        (["run", "f1tenth", "--known-map", "hall.yaml"], "lidar"),
    ],
)
def test_bad_input_is_refused_with_its_cause(mapped, monkeypatch, capsys, words, said):
    monkeypatch.chdir(mapped[0])
    status, told = run(capsys, *words)
    assert status == 2 and said in told


def test_scans_that_are_blank_or_odometry_that_jumps_do_not_break_the_map():
    truth, scans, odometry = drive(120, 1.3, Pose(0.0, 0.0, 0.0))
    scans = [
        scan._replace(ranges=np.where((scan.ranges > 0) & (scan.ranges < 29), scan.ranges, np.inf)) for scan in scans
    ]
    for scan in scans[50:56]:
        scan.ranges[:] = np.inf
    odometry[30:] = compose(compose(odometry[30], (1.2, 0.0, 0.7)), between(odometry[30], odometry[30:]))
    found = slam(LaserLog(scans, odometry))
    assert found.loops and np.abs(between(truth, found.poses)[-40:]).max() < 0.05


def test_odometry_that_is_a_fifth_too_long_is_calibrated_where_the_walls_allow():
    """A room, and then a bare corridor whose ends are out of the scanner's range."""
    walls = Walls.along([(60, 1), (3, 1), (3, 3), (-3, 3), (-3, -2), (2, -2), (2, -1), (60, -1)])
    truth, caster = np.arange(-2, 20, 0.3)[:, None] * [1, 0, 0], RayCaster(walls, -2.0, 4 / 239, 240, 6)
    found = slam(LaserLog([Scan(caster.ranges(*pose), -2.0, 4 / 239, pose[0]) for pose in truth], 1.2 * truth))
    assert np.ptp(found.poses[:, 0]) == pytest.approx(np.ptp(truth[:, 0]), rel=0.04)  # uncalibrated, 15% too long
    assert "bare corridor" in " ".join(found.doubts)


@given(POSES, POSES)
def test_motions_undo_each_other(first, second):
    assert between(compose(first, between(first, second)), second) == pytest.approx(0, abs=1e-9)
    assert between(compose(correction(first, second), second), first) == pytest.approx(0, abs=1e-9)


def test_the_graph_shares_out_a_loops_error_and_doubts_a_false_edge():
    steps = [Edge(k, k + 1, np.array([1.0, 0, 0]), 400 * np.eye(3)) for k in range(3)]
    loop, start = Edge(0, 3, np.array([3.4, 0, 0]), 400 * np.eye(3)), np.arange(4.0)[:, None] * [1, 0.1, 0.1]
    assert optimised(start, [*steps, loop])[:, 0] == pytest.approx([0, 1.1, 2.2, 3.3], abs=1e-3)
    false = loop._replace(motion=np.array([8.0, 0, 0]), doubtful=True)
    assert optimised(start, [*steps, false])[3, 0] == pytest.approx(3, abs=0.02)


def test_the_first_loop_of_a_real_log_meets_the_benchmarks_relations():
    folder = ROOT.parent / "shared" / "lidar"
    if not (folder / "intel.bag").exists():
        pytest.skip("intel.bag is not in ../shared/lidar")
    whole = read_laser_bag(folder / "intel.bag", print)
    log = LaserLog(whole.scans[:230], whole.odometry[:230])  # bench/lidar.py maps all of it
    found, relations = slam(log), np.loadtxt(folder / "intel_relations.csv", delimiter=",", skiprows=1)
    relations = relations[relations[:, :2].max(axis=1) <= log.stamps[-1]]
    starts, ends = (found.poses[np.abs(log.stamps[:, None] - stamps).argmin(axis=0)] for stamps in relations.T[:2])
    assert found.loops and not found.doubts and len(relations) > 5
    assert np.hypot(*(between(starts, ends) - relations[:, 2:]).T[:2]).mean() < 0.05


def test_a_noisy_scanner_finds_no_corners_in_a_bare_corridor():
    """If it did, the map's length would come from the noise, and with no warning."""
    caster = RayCaster(Walls.along([(-40, -1), (60, -1)], [(-40, 1.2), (60, 1.2)]), -2.35, 4.7 / 1079, 1080, 10)
    truth, random = np.column_stack([np.arange(0, 20, 0.4), np.zeros((50, 2))]), np.random.RandomState(0)
    scans = [Scan(caster.ranges(*pose) + random.normal(0, 0.03, 1080), -2.35, 4.7 / 1079, pose[0]) for pose in truth]
    found = slam(LaserLog(scans, truth))
    assert np.abs(found.poses - truth).max() < 0.1 and "bare corridor" in " ".join(found.doubts)
