import gzip

import numpy as np
import pytest
from support.bags import LAP, POINTS, bag, message, odometry, poses, ros2_bag
from support.tracks import read

from pursuit_lab.errors import InputError
from pursuit_lab.track.io.bag_files import open_bag, seconds
from pursuit_lab.track.io.read import load_track

pytestmark = pytest.mark.slow


def test_odometry_is_preferred_and_another_topic_may_be_chosen(tmp_path):
    data = bag(tmp_path, plan=[message("nav_msgs/msg/Path", poses=poses([(0, 0), (3, 4)]))], odom=odometry())
    track, notes = read(tmp_path, data, "lap.bag")
    assert np.array_equal(track.xy, POINTS) and track.speeds == pytest.approx(LAP["v"]) and "/plan" in notes
    assert read(tmp_path, data, "lap.bag", columns="from=plan")[0].length == 5
    with pytest.raises(InputError, match="Known: /odom, /plan"):
        read(tmp_path, data, "lap.bag", columns="from=/gps")


def test_a_topic_that_never_moves_is_passed_over(tmp_path):
    track, _ = read(tmp_path, bag(tmp_path, odom=odometry()[:1] * 99, pose=poses(POINTS)))
    assert np.array_equal(track.xy, POINTS)


def test_fixes_are_projected(tmp_path):
    rows = zip(LAP["lat"], LAP["lon"])
    fixes = [message("sensor_msgs/msg/NavSatFix", latitude=lat, longitude=lon) for lat, lon in rows]
    assert read(tmp_path, bag(tmp_path, fix=fixes))[0].xy == pytest.approx(POINTS - POINTS[0], abs=0.01)


def test_a_bag_without_positions_or_cut_short_is_refused(tmp_path):
    data = bag(tmp_path, chatter=[message("std_msgs/msg/String")])
    with pytest.raises(InputError, match="no topic with positions"):
        read(tmp_path, data)
    with pytest.raises(InputError, match="rosbag reindex"):
        read(tmp_path, data[:4200])


ROS2 = [(storage, each) for storage in ("SQLITE3", "MCAP") for each in (None, "FILE", "MESSAGE")]


@pytest.mark.parametrize(("storage", "compression"), [*ROS2, ("MCAP", "STORAGE")])
def test_a_ros_2_bag_is_read_from_its_folder_or_any_file_in_it(tmp_path, storage, compression):
    folder = ros2_bag(tmp_path, storage, compression)
    for path in (folder, *folder.iterdir()):
        track = load_track(str(path))
        assert np.array_equal(track.xy, POINTS) and track.speeds == pytest.approx(LAP["v"])
    (folder / "metadata.yaml").unlink()
    with open_bag(folder) as topics:
        assert topics["/odom"][:2] == ("nav_msgs/Odometry", 60)
        assert [(time, seconds(each.header.stamp)) for time, each in topics["/odom"].timed()][-1] == (60, 60)


@pytest.mark.parametrize(("storage", "compression"), [*ROS2, ("MCAP", "STORAGE")])
def test_the_limit_holds_after_unpacking_too(tmp_path, storage, compression):
    folder = ros2_bag(tmp_path, storage, compression, padding=20_000)
    with pytest.raises(InputError, match="over the limit of 1 MB"), open_bag(folder, 1_000_000) as topics:
        list(topics["/odom"].messages())


@pytest.mark.parametrize("compression", ["BZ2", "LZ4"])
def test_a_compressed_ros_1_bag_is_read_within_the_limit(tmp_path, compression):
    data = bag(tmp_path, compression, odom=odometry())
    assert np.array_equal(read(tmp_path, gzip.compress(data))[0].xy, POINTS)
    with pytest.raises(InputError, match="when unpacked"), open_bag(tmp_path / "made.bag", 30_000) as topics:
        list(topics["/odom"].messages())


def test_a_record_that_swallows_those_after_it_is_damage(tmp_path):
    (file,) = ros2_bag(tmp_path, "MCAP").glob("*.mcap")
    data = file.read_bytes()
    length_at = data.index((7 * 10**9).to_bytes(8, "little")) - 14  # of the seventh message, before its time
    file.write_bytes(data[:length_at] + b"\xff\xff\xff\x00" + data[length_at + 4 :])
    with pytest.raises(InputError, match="damaged"):
        load_track(str(file))


@pytest.mark.ros
def test_it_is_read_under_ros_too(ros):
    bag(ros.folder, odom=odometry())
    assert "60 points" in ros.start("python3", "-m", "pursuit_lab", "track", "made.bag").succeeds()


@pytest.mark.parametrize("name", ["lap_{0}.mcap", "{0}_lap_2026_03_01-10_{0:02}_59.mcap"])
def test_a_split_recording_is_read_in_the_order_of_its_numbers(tmp_path, name):
    folder = tmp_path / "split"
    folder.mkdir()
    for number, padding in ((10, 2), (9, 1), (0, 0)):
        (tmp_path / str(number)).mkdir()
        next(ros2_bag(tmp_path / str(number), "MCAP", padding=padding).glob("*.mcap")).rename(
            folder / name.format(number)
        )
    with open_bag(folder) as topics:
        assert [len(each.child_frame_id) for each in topics["/odom"].messages()][::60] == [0, 1, 2]
    (folder / name.format(0)).rename(folder / name.format(0).replace("lap", "other"))
    with pytest.raises(InputError, match="several recordings"), open_bag(folder):
        pass
