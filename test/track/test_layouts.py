"""Which column is which, and in which unit."""

import json

import numpy as np
import pytest
import yaml
from support.tracks import circuit, read, table

from pursuit_lab.errors import InputError

pytestmark = pytest.mark.slow

LAP, BEND = circuit(), circuit(share=0.4)
ODOMETRY = (
    "%time,field.header.seq,field.pose.pose.position.x,field.pose.pose.position.y,field.pose.pose.position.z,"
    "field.pose.pose.orientation.x,field.pose.pose.orientation.y,field.twist.twist.linear.x,"
    "field.twist.twist.linear.y,field.twist.twist.angular.x"
)


def assert_is(track, truth, speed=None):
    points = np.column_stack([truth["x"], truth["y"]])
    assert track.closed == (truth is LAP)
    assert track.xy - track.xy[0] == pytest.approx(points - points[0], abs=0.01)
    assert track.speeds == (None if speed is None else pytest.approx(truth[speed], abs=1e-3))


@pytest.mark.parametrize("truth", [LAP, BEND], ids=["lap", "bend"])
@pytest.mark.parametrize(
    ("header", "columns", "speed"),
    [
        ("X,Y,V", "x y v", "v"),
        ("y,x", "y x", None),
        ("x (mm),y (mm),Speed [km/h]", "xmm ymm kmh", "v"),
        ("x,y,speed\nm,m,mph", "x y mph", "v"),
        ("Lap 3 of 2024, car 7\n\nposX,posY,targetSpeed", "x y v", "v"),
        ("# x_m,y_m,w_tr_right_m,w_tr_left_m", "x y right left", None),
        ("# 3f2a\n# s_m,x_m,y_m,psi_rad,kappa_radpm,vx_mps,ax_mps2", "s x y psi kappa v ax", "v"),
        ("x,y,z,yaw,velocity,change_flag", "x y z yaw kmh zero", "v"),
        ("wp_id,x,y,z,yaw,velocity,change_flag,steering_flag", "row x y z yaw kmh zero zero", "v"),
        ("time,x,y,velocity", "epoch x y kmh", "v"),
        ("t,x,y,vx,vy", "t x y vx vy", "v"),
        ("x,y,vx", "x y v", "v"),
        (",x,y", "row x y", None),
        ("x,y,z", "x y v", None),
        ("x,y,curvature", "x y v", None),
        ("x_ref_m,y_ref_m,width_right_m,width_left_m,x_normvec_m,y_normvec_m", "x y right left qz qw", None),
        ("UTM Easting,UTM Northing", "east north", None),
        ("Longitude,Latitude,Altitude", "lon lat z", None),
        ("lat,lng,speed_kph", "lat lon kmh", "v"),
        ("%time,field.latitude,field.longitude,field.altitude", "ns lat lon z", None),
        (ODOMETRY, "ns row x y zero zero zero v zero zero", "v"),
        ("Time,pose.position.x,pose.position.y,pose.orientation.x,pose.orientation.y", "epoch x y zero zero", None),
        ("", "x y", None),
        ("", "x y kmh", "kmh"),
        ("", "x y z", None),
        ("", "x y zero", None),
        ("", "x y yaw", None),
        ("", "x y deg", None),
        ("", "x y t", None),
        ("", "x y s", None),
        ("", "x y kappa", None),
        ("", "x y yaw v", "v"),
        ("", "x y kmh yaw", "kmh"),
        ("", "x y yaw steady", "steady"),
        ("", "x y yaw zero", None),
        ("", "x y z yaw", None),
        ("", "x y zero v", "v"),
        ("", "x y qz qw", None),
        ("", "x y qz qw v", "v"),
        ("", "x y zero zero zero qz qw", None),
        ("", "x y yaw vx v", "v"),
        ("", "x y z yaw kmh", "v"),
        ("", "x y right left", None),
        ("", "s x y psi kappa v ax", "v"),
        ("", "t x y", None),
        ("", "row x y", None),
        ("", "epoch x y zero zero zero qz qw", None),
        ("", "t x y yaw kmh", "v"),
        ("", "east north z", None),
        ("", "lat lon", None),
        ("", "lat lon z", None),
        ("", "epoch lat lon", None),
    ],
)
def test_columns_are_found_by_name_or_from_the_geometry(tmp_path, truth, header, columns, speed):
    try:
        track, notes = read(tmp_path, f"{header}\n{table(truth, columns)}")
    except InputError as error:
        track, notes = None, str(error)
    if truth is BEND and columns in ("t x y", "row x y") and "--columns -,x,y" in notes:
        track, _ = read(tmp_path, table(truth, columns), columns="-,x,y")  # its first column could really be x
    assert track, notes
    assert_is(track, truth, speed)
    assert (track.widths is not None) == ("right" in columns)


def test_a_column_that_may_not_be_a_speed_is_left_out_with_the_option_that_takes_it(tmp_path):
    track, notes = read(tmp_path, table(LAP, "x y steady"))
    assert track.speeds is None and "may be a speed" in notes and "--columns x=1,y=2,v=3" in notes
    assert_is(read(tmp_path, table(LAP, "x y steady"), columns="x=1,y=2,v=3")[0], LAP, "steady")


def test_a_guessed_speed_and_its_unit_are_told(tmp_path):
    track, notes = read(tmp_path, table(LAP, "x y paced"))
    assert_is(track, LAP, "paced")
    assert "Column 3 has no name but looks like a speed" in notes and "--speed-unit" in notes
    assert_is(read(tmp_path, table(LAP, "x y kmh"), speed_unit="KPH")[0], LAP, "v")


def test_the_velocity_along_the_worlds_x_is_no_speed(tmp_path):
    assert_is(read(tmp_path, "x,y,vx\n" + table(LAP, "x y vx"))[0], LAP)


def test_autowares_oldest_layout_has_no_speed_on_its_first_row(tmp_path):
    first, rest = table(BEND, "x y z kmh").split("\n", 1)
    track, _ = read(tmp_path, f"{first.rpartition(',')[0]}\n{rest}")
    assert track.speeds[1:] == pytest.approx(BEND["v"][1:])


def test_a_tiny_track_in_round_numbers_is_in_metres_and_not_degrees(tmp_path):
    assert read(tmp_path, "10,10\n10.3,10\n10.3,10.3\n")[0].length == pytest.approx(0.6)


def test_right_and_left_widths_keep_their_sides(tmp_path):
    track, _ = read(tmp_path, "x,y,w_tr_left_m,w_tr_right_m\n" + table(LAP, "x y left right"))
    assert track.widths == pytest.approx(np.column_stack([LAP["right"], LAP["left"]]))


@pytest.mark.parametrize("columns", ["-,v,y,x", "x=a,y=b,v=c", "a,b,c", "4,3,2", "x=4; y=b; v=2"])
def test_the_user_may_say_what_the_columns_are(tmp_path, columns):
    assert_is(read(tmp_path, "d,c,b,a\n" + table(LAP, "z v y x"), columns=columns)[0], LAP, "v")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(columns="x,v"), "must give x and y"),
        (dict(columns="x,y,-,-,v"), "only 2"),
        (dict(columns="x=1,y=nord"), "Unknown column 'nord'"),
        (dict(columns="x=1,y=2,pace=2"), "Unknown role"),
        (dict(columns="from=/odom"), "plain table"),
        (dict(speed_unit="furlongs"), "--speed-unit must be one of"),
        (dict(speed_unit="km/h"), "no column is known to be a speed"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, table(LAP, "x y"), **options)


def test_a_whole_path_on_one_row_of_rostopic_echo(tmp_path):
    names = [f"field.poses{row}.pose.position.{axis}" for row in range(300) for axis in "xy"]
    cells = table(LAP, "x y").replace("\n", ",")[:-1]
    assert_is(read(tmp_path, f"%time,field.header.frame_id,{','.join(names)}\n17,map,{cells}\n")[0], LAP)


ROWS = np.column_stack([LAP["x"], LAP["y"], LAP["v"], LAP["lon"], LAP["lat"]]).tolist()
POSES = [{"position": dict(x=x, y=y, z=0), "orientation": dict(x=0, y=0, z=0, w=1)} for x, y, *_ in ROWS]


@pytest.mark.parametrize(
    "dump", [json.dumps, lambda value: yaml.safe_dump(value, sort_keys=False)], ids=["json", "yaml"]
)
@pytest.mark.parametrize(
    ("document", "speed"),
    [
        ([row[:2] for row in ROWS], None),
        ({"name": "lap", "waypoints": [dict(X=x, Y=y, Speed=v) for x, y, v, *_ in ROWS]}, "v"),
        ({"node": {"ros__parameters": {axis: LAP[axis].tolist() for axis in "xyv"}}}, "v"),
        ({"node": {"ros__parameters": {f"waypoints_{axis}": LAP[axis].tolist() for axis in "xy"}}}, None),
        ({"header": {"frame_id": "map"}, "poses": [{"pose": pose} for pose in POSES]}, None),
        ({f"wp{index}": pose for index, pose in enumerate(POSES)}, None),
        ([{"name": "a", "position": [x, y, 0]} for x, y, *_ in ROWS], None),
        ({"goals": [[[x, y, 0], [0, 0, 0, 1]] for x, y, *_ in ROWS]}, None),
        ({"cones": [[0, 0], [1, 1]], "centerline": [row[:2] for row in ROWS]}, None),
        ([dict(lat=lat, lon=lon) for *_, lon, lat in ROWS], None),
        ({"type": "Feature", "geometry": {"type": "LineString", "coordinates": [row[3:] for row in ROWS]}}, None),
    ],
)
def test_a_list_of_points_is_found_in_a_document(tmp_path, dump, document, speed):
    assert_is(read(tmp_path, dump(document), "track.txt")[0], LAP, speed)


def test_a_stream_of_messages_is_a_list_of_points(tmp_path):
    assert_is(read(tmp_path, "".join(yaml.safe_dump({"pose": pose}) + "---\n" for pose in POSES))[0], LAP)
    assert_is(read(tmp_path, "\n".join(map(json.dumps, POSES)))[0], LAP)


def test_of_two_lists_the_user_chooses(tmp_path):
    text = json.dumps({"inner": [[0, 0], [1, 0]], "outer": [[0, 0], [5, 0]]})
    with pytest.raises(InputError, match="--columns from=inner"):
        read(tmp_path, text)
    assert read(tmp_path, text, columns="from=outer")[0].length == 5


def test_a_finish_pose_ends_an_open_route(tmp_path):
    points = [{"point": dict(x=x, y=y, z=0)} for x, y in [(0, 0), (9, 0), (9, 9), (0, 9)]]
    document = {"waypoints": points, "finish_pose": {"pose": {"position": dict(x=0, y=1, z=0)}}}
    track, _ = read(tmp_path, yaml.safe_dump(document), "route.yaml")
    assert (track.length, track.closed) == (35, False)


@pytest.mark.parametrize(
    "name", ["d_{}", "{}_dist", "dist_to_{}_bound", "{}_distance_m", "track_width_{}", "{}BoundDistance", "d{}"]
)
def test_a_distance_to_the_edge_is_a_width(tmp_path, name):
    header = f"x_m,y_m,{name.format('left')},{name.format('right')}\n"
    track, _ = read(tmp_path, header + table(LAP, "x y left right"))
    assert track.widths == pytest.approx(np.column_stack([LAP["right"], LAP["left"]]), abs=1e-6)


def test_of_several_lists_the_race_line_is_suggested_and_no_drawing(tmp_path):
    def markers(size):
        return {"markers": [{"pose": {"position": {"x": size * x, "y": size * y}}} for x, y in zip(LAP["x"], LAP["y"])]}

    def waypoints(size):
        return {"wpnts": [{"x_m": size * x, "y_m": size * y, "vx_mps": 3} for x, y in zip(LAP["x"], LAP["y"])]}

    lists = dict(centerline_markers=markers(1), centerline_waypoints=waypoints(1), global_traj_markers=markers(0.9))
    text = json.dumps({**lists, "global_traj_wpnts_iqp": waypoints(0.9), "trackbounds_markers": markers(1.1)})
    with pytest.raises(InputError, match=r"--columns from=global_traj_wpnts_iqp\.wpnts\.$"):
        read(tmp_path, text)
    track, _ = read(tmp_path, text, columns="from=global_traj_wpnts_iqp.wpnts")
    assert track.xy[:, 0] == pytest.approx(0.9 * LAP["x"]) and set(track.speeds) == {3}
