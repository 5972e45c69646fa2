"""Arrays, pasted lists, GPX and KML, workbooks, cones and tiles, and tables that are not a plain x and y."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import scenario_of
from support.tracks import circuit, csv, read, table

from pursuit_lab.errors import InputError
from pursuit_lab.track.io import read as reading
from pursuit_lab.track.io.read import load_track

pytestmark = pytest.mark.slow

LAP = circuit(60)
XY = np.column_stack([LAP["x"], LAP["y"]])
FOUR = [[0.0, 0.0], [4.0, 0.0], [8.0, -1.0], [12.0, -3.0]]


def written(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name.replace("_", "."), data)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


ARRAYS = {
    "rows": written(np.save, XY),
    "columns": written(np.save, XY.T),
    "big-endian singles, by column": written(np.save, np.asfortranarray(XY.astype(">f4"))[None]),
    "fields": written(np.save, np.rec.fromarrays([LAP["y"], LAP["x"]], names="y,x")),
    "gzipped": gzip.compress(written(np.save, XY)),
    "an archive of columns": written(np.savez_compressed, y=LAP["y"], x=LAP["x"], laps=3),
    "an archive with a table": written(np.savez, waypoints=XY, gains=[1, 2, 3]),
    "a sheet": workbook(lap=[["x", "y"], *XY.tolist()]),
    "a sheet with a title and a margin": workbook(
        notes=[["Team 4"], [1, 2], [3, 4]],
        lap=[["Lap of 3 May"], [], [None, "y", "x"], [None, "cm", "cm"], *([None, 100 * y, 100 * x] for x, y in XY)],
    ),
    "numbers as text": workbook(lap=[[str(value).replace(".", ",") for value in row] for row in XY.tolist()]),
    "a CSV file in one column": workbook(lap=[[line] for line in csv(XY).splitlines()]),
    "a zipped CSV file": zipped(lap_csv=csv(XY)),
}


@pytest.mark.parametrize("form", ARRAYS)
def test_arrays_and_workbooks(tmp_path, form):
    track, notes = read(tmp_path, ARRAYS[form])
    assert track.closed and track.xy == pytest.approx(XY, abs=1e-4) and "Warning" not in notes


def test_of_two_like_sheets_the_choice_is_warned_of_and_may_be_made(tmp_path):
    data = workbook(short=FOUR, long=XY.tolist())
    assert "Warning: took the longest sheet, 'long'" in read(tmp_path, data)[1]
    assert read(tmp_path, data, columns="from=short")[0].xy.tolist() == FOUR


def test_a_deepracer_track_has_widths(tmp_path):
    side = np.column_stack([-np.sin(LAP["yaw"]), np.cos(LAP["yaw"])])
    track, _ = read(tmp_path, written(np.save, np.hstack([XY, XY + side, XY - side])))
    assert track.speeds is None and track.widths == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        repr(np.array(FOUR)),
        str(np.array(FOUR)),
        repr(np.array(FOUR, dtype=np.float32)),
        repr([tuple(row) for row in np.array(FOUR)]),
        repr(list(np.array(FOUR))),
        f"import numpy as np\n\nSPEED = 2  # m/s\nwaypoints = np.array({FOUR}, dtype=float)\nprint(waypoints)",
        f"class Route:\n    def __init__(self):\n        self.pos_list: list = {FOUR}\n",
        "        points = [\n            (0, 0),  # start\n(4, 0), (8, -1),\n# (9, 9),\n(12, -3),\n]",
        "x = [0, 4, 8, 12]\ny = np.array([0, 0, -1, -3])",
        f">>> route\ntensor({FOUR})",
        "path = [Point(x=0, y=0), Point(x=4, y=0), Point(x=8, y=-1), Point(x=12, y=-3)]",
    ],
)
def test_a_pasted_list(tmp_path, text):
    assert read(tmp_path, text, "points.py")[0].xy.tolist() == FOUR


def test_python_is_never_run_and_nothing_is_unpickled(tmp_path):
    text = f"open({str(tmp_path / 'ran')!r}, 'w')\npoints = {FOUR}"
    assert read(tmp_path, text, "points.py")[0].xy.tolist() == FOUR and not (tmp_path / "ran").exists()
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path, written(np.save, np.array(FOUR, dtype=object)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (repr(np.arange(4000.0).reshape(-1, 2)), "left out"),
        (str(np.arange(4000.0).reshape(-1, 2)), "left out"),
        (f"points = np.array({FOUR}) * 0.3048", "computes"),
        (f"points = {FOUR}\npoints.append([20, 0])", "changes points"),
        (f"points = np.array({FOUR})\npoints = points[::-1]", "changes points"),
        ("points = [[0, 0], [4, 2 * h], [8, 1]]", "an expression"),
        (written(np.save, XY)[:-8], "cut short"),
        (written(np.save, np.zeros((4, 4, 4))), "shape"),
        (written(np.save, np.zeros((1_000_001, 2), dtype=np.int8)), "limit of 1,000,000 points"),
        (workbook(lap=FOUR)[:900], "damaged"),
        ('<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        ('<gpx><trk><trkseg><trkpt lat="1" lon="2"/>', "not valid XML"),
        ('<gpx><trk><trkseg><trkpt lat="1"/></trkseg></trk></gpx>', "without a readable latitude"),
        ('<?xml version="1.0"?><robot/>', "no GPX track"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "data",
    [written(np.savez_compressed, np.zeros((9000, 2))), zipped(a_kml=" " * 99_000), workbook(a=[["n" * 30_000]] * 9)],
    ids=["npz", "kmz", "xlsx"],
)
def test_the_size_limit_holds_after_unpacking(tmp_path, monkeypatch, data):
    monkeypatch.setattr(reading, "MAX_BYTES", 90_000)
    with pytest.raises(InputError, match="when unpacked"):
        read(tmp_path, data)


def each_fix(pattern, rows=slice(None)):
    return "".join(pattern.format(lat=lat, lon=lon) for lat, lon in zip(LAP["lat"][rows], LAP["lon"][rows]))


TRKPT = '<trkpt lon="{lon}" lat="{lat}"><ele>500</ele><name>fix</name></trkpt>\n'
GPX = (
    '<?xml version="1.0" encoding="UTF-8"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="3" lon="4"/><trk>'
    f"<trkseg>{each_fix(TRKPT, slice(30))}</trkseg><trkseg>{each_fix(TRKPT, slice(30, None))}</trkseg></trk></gpx>"
)
PLACEMARK = '<kml xmlns:gx="gx"><Placemark><name>Lap</name>{}</Placemark></kml>'.format
KML = PLACEMARK(f"<LineString><coordinates>\n{each_fix('{lon}, {lat},0 ')}</coordinates></LineString>")
ROUTES = {
    "a track in two segments": GPX,
    "in UTF-16": GPX.replace("UTF-8", "UTF-16").encode("utf-16"),
    "a route": "<gpx><rte>" + each_fix("<rtept lat='{lat}' lon='{lon}'/>") + "</rte></gpx>",
    "waypoints": "<gpx>" + each_fix("<wpt lat='{lat}' lon='{lon}'/>") + "</gpx>",
    "a line": KML,
    "a KMZ file": zipped(doc_kml=KML, icon_png="…"),
    "a recording": PLACEMARK(f"<gx:Track>{each_fix('<gx:coord>{lon} {lat} 9</gx:coord>')}</gx:Track>"),
    "pins": f"<kml>{each_fix('<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>')}</kml>",
}


@pytest.mark.parametrize("form", ROUTES)
def test_gpx_and_kml(tmp_path, form):
    track, _ = read(tmp_path, ROUTES[form])
    assert track.closed and track.speeds is None and track.xy == pytest.approx(XY - XY[0], abs=0.01)


def test_a_gpx_speed_is_used(tmp_path):
    text = GPX.replace("<ele>500</ele>", "<extensions><speed>4.5</speed></extensions>")
    assert read(tmp_path, text)[0].speeds == [4.5] * 60


def ring_of_cones(radius_m, count, share=1.0):
    angle = np.linspace(0, 2 * np.pi * share, count, endpoint=False)
    return np.column_stack([radius_m * np.sin(angle), 20 - radius_m * np.cos(angle)]).tolist()


BLUE, YELLOW = ring_of_cones(18, 16), ring_of_cones(22, 21)
TAGGED = [("blue", *each) for each in BLUE] + [("yellow", *each) for each in YELLOW] + [("big_orange", 0.5, 0)]
CONES = {
    "a header": "tag,x,y\n" + "".join(f"{tag},{x},{y}\n" for tag, x, y in TAGGED),
    "no header": "".join(f"{tag},{x},{y},0,0.01,0.01,0\n" for tag, x, y in TAGGED),
    "the colour last": "x;y;color\n" + "".join(f"{x};{y};{tag.upper()}\n" for tag, x, y in TAGGED),
    "another colour": "".join(f"{tag.replace('yellow', 'red')},{x},{y}\n" for tag, x, y in TAGGED),
    "codes": "x,y,cone_type\n" + "".join(f"{x},{y},{len(tag)}\n" for tag, x, y in TAGGED),
    "two lists": json.dumps({"cones_left": BLUE, "cones_right": YELLOW, "cones_orange_big": [[0.5, 0]]}),
    "objects": json.dumps([{"x": x, "y": y, "color": tag} for tag, x, y in TAGGED]),
}


def is_the_ring(track):
    radii = np.hypot(*(track.xy - (0, 20)).T)
    return track.closed and radii == pytest.approx(20, abs=0.1) and track.widths == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("form", CONES)
def test_cones_give_the_road_between_them(tmp_path, form):
    track, notes = read(tmp_path, CONES[form])
    assert is_the_ring(track) and track.start == pytest.approx((0, 0, 0), abs=0.9) and "Warning" not in notes


@settings(max_examples=8)
@given(st.permutations(TAGGED))
def test_cones_may_be_in_any_order(tmp_path_factory, cones):
    track, _ = read(tmp_path_factory.mktemp("cones"), "".join(f"{tag},{x},{y}\n" for tag, x, y in cones))
    assert is_the_ring(track) and track.turns.sum() > 0


def test_waypoints_that_are_tagged_with_their_turns_are_no_cones(tmp_path):
    rows = [f"{x},{y},{('left', 'right')[index // 7 % 2]}\n" for index, (x, y) in enumerate(XY)]
    assert read(tmp_path, "x,y,turn\n" + "".join(rows))[0].xy == pytest.approx(XY)


def test_two_rows_of_cones_give_an_open_road(tmp_path):
    rows = [f"{tag},{x},{y}\n" for x in range(0, 80, 5) for tag, y in (("blue", -1.5), ("yellow", 1.5))]
    track, _ = read(tmp_path, "".join(rows))
    assert not track.closed and track.xy[[0, -1]] == pytest.approx(np.array([(75, 0), (0, 0)]), abs=0.1)


def test_a_tile_map_is_the_lane_that_is_driven_and_not_its_ducks(tmp_path):
    tiles = [["curve_left/W", "curve_left/N"], ["curve_left/S", "curve_left/E"]]
    ducks = [{"kind": "duckie", "pos": [x, x * x]} for x in range(3)]
    track, _ = read(tmp_path, f"tiles: {tiles}\ntile_size: 0.6\nobjects: {ducks}", "town.yaml")
    assert track.closed and track.length == pytest.approx(2 * np.pi * (0.3 + 0.129), rel=0.01)
    assert np.array_equal(load_track("small_loop").xy, scenario_of("duckiebot", track="small_loop").scene.track.xy)


@pytest.mark.parametrize("header", ["", "x,y,z\n", "pos_x,pos_y,pos_z\n"])
@pytest.mark.parametrize("height", ["zero", "z"])
def test_y_may_be_up(tmp_path, header, height):
    track, notes = read(tmp_path, header + table({**LAP, "y": LAP["y"] + 80}, f"x {height} y"))
    assert track.xy == pytest.approx(XY + np.array([0, 80])) and track.speeds is None and "y is up" in notes


def test_a_straight_run_out_and_back_keeps_its_speeds(tmp_path):
    t = np.linspace(0, 2 * np.pi, 80)
    track, _ = read(tmp_path, csv(np.column_stack([10 - 10 * np.cos(t), 0 * t, 5 * np.sin(t)])))
    assert np.ptp(track.xy[:, 1]) == 0


@pytest.mark.parametrize(("name", "column"), [("mps", "v"), ("m/s", "v"), ("km/h", "kmh"), ("[MPH]", "mph")])
@pytest.mark.parametrize("columns", [None, "x,y,-,-,v"])
def test_a_unit_may_be_a_speeds_whole_name(tmp_path, name, column, columns):
    text = f"x,y,z,yaw,{name},change_flag\n" + table(LAP, f"x y zero yaw {column} zero")
    assert read(tmp_path, text, columns=columns)[0].speeds == pytest.approx(LAP["v"])


@settings(max_examples=12)
@given(st.floats(2, 15), st.floats(1.7, 6), st.sampled_from([0, 5]), st.sampled_from([None, True]))
def test_a_lead_in_and_several_laps_give_one_lap(tmp_path_factory, lead_in_m, laps, lead_out_m, closed):
    angle = np.arange(0, 2 * np.pi * laps, 0.1)
    z = [*np.arange(-lead_in_m, -0.2, 0.4), *(4j - 4j * np.exp(1j * angle))]
    z += list(z[-1] + np.exp(1j * angle[-1]) * np.arange(0.4, lead_out_m, 0.4))
    track, _ = read(tmp_path_factory.mktemp("log"), csv(zip(np.real(z), np.imag(z))), closed=closed)
    assert track.closed and not track.cusps and track.length == pytest.approx(8 * np.pi, rel=0.005)


def test_a_route_that_goes_once_round_a_block_stays_open_unless_it_is_said_to_be_a_loop(tmp_path):
    z = [*np.arange(-9, 0, 0.5), *(4j - 4j * np.exp(1j * np.linspace(0, 2 * np.pi, 50)))]
    text = csv(zip(np.real(z), np.imag(z)))
    assert not read(tmp_path, text)[0].closed
    assert read(tmp_path, text, closed=True)[0].length == pytest.approx(8 * np.pi, rel=0.005)
