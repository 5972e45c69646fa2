"""pursuit localize with a wrong start or none, a kidnap, odometry that jumps, and maps that could mislead it."""

import re

import numpy as np
import pytest
from support.laser_bags import MOUNT, WALLS, drive, links, write_bag
from support.runs import ROOT

from pursuit_lab.cli import main
from pursuit_lab.control.localized import load_steps
from pursuit_lab.estimation.grid import grid_of
from pursuit_lab.estimation.hindsight import follow
from pursuit_lab.estimation.laser_log import LaserLog, read_laser_bag
from pursuit_lab.estimation.mapping import occupancy, save_map
from pursuit_lab.estimation.motion import between, compose
from pursuit_lab.estimation.particle_filter import ParticleFilter
from pursuit_lab.estimation.recovery import SURE, RecoveringFilter
from pursuit_lab.track.walls import Walls

TRUTH, SCANS, ODOMETRY = drive(120, 1.0)
SYMMETRIC = Walls.along(*([(-x, -y), (x, -y), (x, y), (-x, y), (-x, -y)] for x, y in ((6, 4.5), (2, 1.5))))


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    for name, walls in (("hall", WALLS), ("symmetric", SYMMETRIC)):
        save_map(grid_of(walls), folder / f"{name}.yaml", TRUTH)
    return folder


@pytest.fixture
def localize(maps, tmp_path, capsys):
    """Gives the status, what was told, and each pose's error and whether it is sure."""

    def localize(*words, truth=TRUTH, scans=SCANS, odometry=ODOMETRY, on="hall"):
        (tmp_path / "a.bag").unlink(missing_ok=True)
        bag, poses = write_bag(tmp_path / "a.bag", scans, odometry, links()), tmp_path / "poses.csv"
        options = "--map", maps / f"{on}.yaml", "--poses", poses, "--confidence", "--set", "particles=600"
        status = main(["localize", *map(str, (bag, *options, *words))])
        rows = np.genfromtxt(poses, delimiter=",", names=True)
        errors_m = np.hypot(rows["x"] - truth[:, 0], rows["y"] - truth[:, 1])
        return status, capsys.readouterr().err, errors_m, rows["confidence"] >= SURE

    return localize


def test_without_a_start_it_finds_the_true_poses(localize):
    status, told, errors_m, sure = localize(odometry=compose((40.0, -7.0, 2.0), ODOMETRY))
    assert status == 0 and "Warning" not in told and errors_m.max() < 0.15 and sure.all()


@pytest.mark.parametrize("off", [(-1.5, 0, 0), (0.7, 0, 0), (0, 8.4, 3.14), (50, 50, 1)])
def test_a_wrong_start_is_told_and_every_pose_is_mended(localize, off):
    status, told, errors_m, _ = localize("--start", *compose(TRUTH[0], off).round(2))
    assert status == 0 and errors_m.max() < 0.15 and "do not fit the map at --start" in told


@pytest.mark.parametrize("fault", ["reset", "glitch"])
def test_a_jump_of_the_odometry_is_left_out(localize, fault):
    odometry = ODOMETRY.copy()
    if fault == "reset":
        odometry[50:] = between(odometry[50], odometry[50:])
    else:
        odometry[[50, 90]] = 0.0
    status, told, errors_m, _ = localize("--start", *TRUTH[0], odometry=odometry)
    assert status == 0 and errors_m.max() < 0.15 and "jumped at 5.0" in told and "Warning" not in told


def test_after_a_kidnap_it_finds_itself_and_says_when_that_was(localize):
    kept = np.r_[0:40, 75:120]
    odometry = np.vstack([ODOMETRY[:40], compose(ODOMETRY[40], between(ODOMETRY[75], ODOMETRY[75:]))])
    scans = [SCANS[number]._replace(stamp=scan.stamp) for number, scan in zip(kept, SCANS)]
    status, told, errors_m, sure = localize("--start", *TRUTH[0], truth=TRUTH[kept], scans=scans, odometry=odometry)
    assert status == 0 and errors_m[sure].max() < 0.15 and "the pose leaps at 4.0 s" in told


def test_the_warning_covers_the_whole_stretch_that_does_not_fit(localize):
    """For four seconds the scans are those of another room."""
    other = drive(120, 1.0, walls=Walls.along([(-9, -7), (11, -6), (0, 13), (-9, -7)]))[1]
    status, told, errors_m, sure = localize("--start", *TRUTH[0], scans=SCANS[:40] + other[40:80] + SCANS[80:])
    first_s, last_s = map(float, re.search(r"do not fit the map, so the poses at (\S+) to (\S+) s", told).groups())
    assert status == 1 and 3 < first_s <= 4 and 7.9 <= last_s < 9 and not sure[40:80].any()
    assert sure[-20:].all() and errors_m[sure].max() < 0.3


def test_a_stretch_that_fits_another_place_better_does_not_pull_the_poses_there(localize):
    """For a second the scans are those from the other side of the block, and then the drive goes on."""
    scans = (
        SCANS[:40] + [SCANS[number + 60]._replace(stamp=SCANS[number].stamp) for number in range(40, 52)] + SCANS[52:]
    )
    _, told, errors_m, _ = localize("--start", *TRUTH[0], scans=scans)
    assert errors_m.max() < 0.3 and "leaps" not in told


def test_in_the_wrong_map_it_is_in_doubt(localize):
    other = drive(60, 0.5, walls=Walls.along([(-9, -7), (11, -6), (0, 13), (-9, -7)]))
    status, told, _, sure = localize(truth=other[0], scans=other[1], odometry=other[2])
    assert status == 1 and not sure.any() and "do not fit the map" in told


def test_a_symmetric_map_is_named_and_only_a_start_settles_it(localize):
    truth, scans, odometry = drive(80, 0.7, walls=SYMMETRIC)
    case = dict(truth=truth, scans=scans, odometry=odometry, on="symmetric")
    status, told, _, sure = localize(**case)
    assert status == 1 and not sure.any() and "symmetric" in told and "Give the true --start" in told
    status, told, errors_m, _ = localize("--start", *truth[0], **case)
    assert status == 0 and errors_m.max() < 0.15 and "Warning" not in told and "also fits from (-4.2" in told


def test_more_motion_noise_follows_poor_odometry(localize):
    odometry = [TRUTH[0]]
    for motion in between(TRUTH[:-1], TRUTH[1:]):
        odometry.append(compose(odometry[-1], motion * (0.55, 1, 2.2)))
    assert "--set motion_noise=2" in localize("--start", *TRUTH[0], odometry=odometry)[1]
    status, told, errors_m, _ = localize("--start", *TRUTH[0], "--set", "motion_noise=2", odometry=odometry)
    assert status == 0 and "Warning" not in told and errors_m.max() < 0.3


def test_from_a_sound_start_the_poses_are_the_plain_filters():
    plain, inner = (ParticleFilter(load_steps(), grid_of(WALLS), TRUTH[0].tolist()) for _ in range(2))
    recovering = RecoveringFilter.on(grid_of(WALLS), inner)
    for scan, odom in zip(SCANS[:40], ODOMETRY.tolist()):
        scan = scan._replace(ranges=np.where((scan.ranges > 0) & (scan.ranges < 29), scan.ranges, np.inf), mount=MOUNT)
        assert recovering.update(scan, odom) == pytest.approx(plain.update(scan, odom), abs=1e-4)
        assert recovering.confidence > 0.99


def test_it_finds_itself_in_a_real_building():
    """The map is drawn at the published poses. bench/lidar.py tries more starts and logs."""
    folder = ROOT.parent / "shared" / "lidar"
    if not (folder / "intel.bag").exists():
        pytest.skip("intel.bag is not in ../shared/lidar")
    log, published = (
        read_laser_bag(folder / "intel.bag", print),
        np.loadtxt(folder / "intel_corrected.csv", delimiter=",", skiprows=1),
    )
    grid = occupancy(log.scans, published[:, 1:4], 0.05)
    tracker = RecoveringFilter.on(grid, ParticleFilter(load_steps(), grid, (0, 0, 0), {"particles": 2500}), False)
    found = follow(LaserLog(log.scans[500:550], log.odometry[500:550]), tracker, False)
    assert np.hypot(*(found.poses - published[500:550, 1:4])[:, :2].T).max() < 0.3 and found.confidence.min() > SURE
