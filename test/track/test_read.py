"""However a track is saved, it reads the same or is refused with the cause."""

import gzip
import json
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import ROOT, drive, shared_track
from support.tracks import circuit, csv, read, table

from pursuit_lab.errors import InputError
from pursuit_lab.resources import config_files
from pursuit_lab.track.io.read import load_track

LAP = {**circuit(40), "v": np.resize([5.0, 9.5, 12.25, 9.5], 40)}
PLAIN = "x,y,v\n" + table(LAP, "x y v")


def assert_is_the_lap(track):
    assert track.closed
    assert np.column_stack([track.xy, track.speeds]) == pytest.approx(np.column_stack([LAP[name] for name in "xyv"]))


@settings(max_examples=100)
@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    padding=st.sampled_from(["{}", " {}", '"{}"', "{:>16}"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    header=st.sampled_from(["", "x y v", "X Y Speed", "x_m y_m v_mps"]),
    title=st.sampled_from(["", "# Nürburgring, 2024\n", "Track: car park\n\n", "% made by MATLAB\n", "// 40 points\n"]),
    trailing=st.booleans(),
)
def test_any_way_of_saving_a_table_reads_the_same(
    tmp_path, marks, padding, encoding, line_end, header, title, trailing
):
    separator, decimal = marks
    rows = [header.split()] * bool(header) + [line.split() for line in table(LAP, "x y v", " ").splitlines()]
    lines = [separator.join(padding.format(cell.replace(".", decimal)) for cell in row) for row in rows]
    text = title + "".join(f"{line}{separator * trailing}\n" for line in lines)
    assert_is_the_lap(read(tmp_path, text.replace("\n", line_end).encode(encoding))[0])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(PLAIN.encode()),
        PLAIN.replace("-", "−"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        re.sub(r"(.+)", r'"\1"', PLAIN),
        re.sub(r"(.+)", r"\1  # checked", PLAIN),
        re.sub(r"(.+)", r"(\1),", table(LAP, "x y v")),
        PLAIN + ",,\n,,\nEnd of data\n",
        PLAIN + "12.5",
        re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
        f"```csv\n{PLAIN}```\n",
        "// a lap\n" + json.dumps({name: LAP[name].tolist() for name in "xyv"}),
        PLAIN.replace("\n", "\nnan,nan,3\n", 1),
        "".join(f"{x:.9E} {y:+.9e} {v}\n" for x, y, v in zip(LAP["x"], LAP["y"], LAP["v"])),
        "".join(f"{name},{','.join(map(str, LAP[name].tolist()))}\n" for name in "xyv"),
    ],
    ids=range(14),
)
def test_odd_savings_read_the_same(tmp_path, content):
    assert_is_the_lap(read(tmp_path, content)[0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("x,y\n", "no rows of numbers"),
        ("x,y\n1,2\n1,2\n1,2\n", "fewer than two distinct points"),
        ("x,y\n0,0\n1,O.5\n2,1\n", "Line 3 has 'O.5'"),
        ("x,y\nabout 1,0\n1,5\n2,1\n", "Line 2 has 'about 1'"),
        ("#VALUE!,0,1\n1,5,1\n2,1,1\n", "Line 1 has '#VALUE!'"),
        ("0,0\n1,0\n2,0,5\n3,0\n", "Line 3 has 3 values"),
        ("x,y\n0,5,1,25\n1,5,2,75\n2,5,3,5\n", "separator and its decimal mark"),
        ("x;y\n987;0\n1,234;5\n", "decimals or thousands"),
        ("x,y,x\n0,0,1\n1,1,2\n", "could be x"),
        ("lat,lon\n480,11\n481,11\n", "within ±90"),
        ('{"points": [[0, 0], [1, 1]', "not valid JSON"),
        ('{"x": [0, 1, 2], "y": [0, 1]}', "differ in length"),
        ("[" * 100_000, "nested too deeply"),
        (b"PK\x03\x04....", "spreadsheet"),
        (b"\x7fELF\x02\x01\x01" + bytes(range(200)), "not text"),
        (gzip.compress(PLAIN.encode())[:-20], "ends early"),
        ("# pursuit_lab track, format 2\n0,0\n1,1\n", "Upgrade"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_the_limits_are_refused_before_any_row_is_parsed(tmp_path):
    with pytest.raises(InputError, match="limit of 1,000,000 points"):
        read(tmp_path, "0,0\n" * 1_000_001 + "1,oops,3\n")
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="limit of 200 MB"):
        load_track(str(tmp_path / "huge.csv"))


@settings(max_examples=300)
@given(
    st.sampled_from([PLAIN, table(LAP, "t lat lon yaw v", " "), '{"path": [{"x": 1, "y": 2}, {"x": 3, "y": 4.5}]}']),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.text('01e.,;-:"#[]{} \n\txyv\0é', max_size=8))),
)
def test_a_damaged_file_gives_a_track_or_a_message(tmp_path, text, damage):
    for place, cut, insert in damage:
        at = int(place * len(text))
        text = text[:at] + insert + text[at + cut :]
    with suppress(InputError):
        assert 0 < read(tmp_path, text)[0].length < np.inf


@settings(max_examples=200)
@given(st.integers(2, 6).flatmap(lambda n: st.lists(st.tuples(*[st.integers(-3, 3) | st.floats()] * n), max_size=60)))
def test_any_numbers_give_a_track_or_a_message(tmp_path, rows):
    with suppress(InputError):
        assert 0 < read(tmp_path, csv(rows))[0].length < np.inf


@pytest.mark.parametrize("path", [path for path in config_files("track").values() if path.suffix == ".csv"], ids=str)
def test_a_shipped_track_reads_point_for_point(path):
    lines = path.read_text().splitlines()
    rows = np.loadtxt([line for line in lines if line[0] not in "#x"], delimiter=",")
    for track in (load_track(path.stem), load_track(str(path))):
        assert np.array_equal(track.xy, rows[:, :2]) and track.closed == ("# closed" in lines)


def test_a_track_file_of_format_1_opens():
    track = load_track(str(ROOT / "test" / "data" / "track-format-1.csv"))
    assert (track.closed, track.length, track.speeds) == (True, 12, [1, 2, 1.5])
    assert track.widths.tolist() == [[0.5, 0.75]] * 3


@pytest.mark.parametrize(
    ("name", "closed", "length_m", "within", "top_mps"),
    [
        ("gem_course.csv", True, 1367.9, 0.02, 25),
        ("tum_centerline_widths.csv", True, 2295.8, 0.02, None),
        ("tum_raceline.csv", True, 156.4, 0.02, 8),
        ("spielberg_raceline.csv", True, 338.1, 0.02, 8),
        ("spielberg_centerline.csv", True, 343.3, 0.02, None),
        ("Spielberg_map.yaml", True, 343.3, 0.02, None),
        ("f1tenth_logger.csv", False, 38.5, 0.05, None),
        ("polaris_gem_wps.csv", True, 832, 0.02, 8.23),
        ("autoware_ai_kmh.csv", False, 2211.4, 0.02, 14.89),
        ("udacity_highway_map.csv", True, 6945.6, 0.02, None),
        ("orne_waypoints.yaml", False, 81.4, 0.02, None),
        ("aiformula_latlon.csv", True, 273, 0.02, None),
    ],
)
def test_real_files(name, closed, length_m, within, top_mps):
    track = load_track(str(shared_track(name)))
    assert track.closed == closed and track.length == pytest.approx(length_m, rel=within)
    assert (track.speeds and max(track.speeds)) == (top_mps and pytest.approx(top_mps, abs=0.01))
    assert name == "f1tenth_logger.csv" or not track.cusps


def test_real_odometry_that_never_moves_is_refused():
    with pytest.raises(InputError, match="fewer than two distinct points"):
        load_track(str(shared_track("rostopic_echo_odom_parked.csv")))


@pytest.mark.parametrize(
    ("assignment", "name"),
    [
        ("gem", "tum_centerline_widths.csv"),
        ("gem", "polaris_gem_wps.csv"),
        ("gem", "autoware_ai_kmh.csv"),
        ("pioneer", "f1tenth_logger.csv"),
        ("pioneer", "orne_waypoints.yaml"),
    ],
)
def test_the_reference_finishes_a_real_file(assignment, name):
    result = drive(assignment, track=str(shared_track(name))).result
    assert result.finished, result.detail


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(": ", ":\xa0", 2).encode(),
    ],
    ids=["windows", "utf-16", "no-break spaces"],
)
def test_a_resaved_assignment_drives_the_same(tmp_path, resave):
    (tmp_path / "mine.yaml").write_bytes(resave(config_files("assignment")["pioneer"].read_text(encoding="utf-8")))
    assert drive(str(tmp_path / "mine.yaml")).result.time_s == drive("pioneer").result.time_s
