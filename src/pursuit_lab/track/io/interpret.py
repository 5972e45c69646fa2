"""From a table of numbers to points in metres, with their speeds and widths."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.io import geodesy, guess
from pursuit_lab.track.io.columns import Column, Roles, position_in, roles_given, roles_named, unfolded
from pursuit_lab.track.io.evidence import Evidence
from pursuit_lab.track.io.names import LENGTH_UNITS, SPEED_UNITS
from pursuit_lab.track.io.table import Table, Tell, counted
from pursuit_lab.track.path import MAX_COORDINATE_M

FASTEST_MPS = 70.0  # an unlabelled speed above this is in another unit
MOST_GUESSED = 40  # columns
_TOO_FEW = "The track has fewer than two distinct points."


@dataclass(frozen=True)
class Waypoints:
    xy: np.ndarray
    speeds: np.ndarray | None
    widths: np.ndarray | None


def interpret(table: Table, words: list[str], speed_unit: str | None, tell: Tell) -> Waypoints:
    """`words` are those of --columns, if it was given."""
    table = table if words else unfolded(table)
    if len(table.values) < 2:
        raise InputError(_TOO_FEW)
    reader = _Reader(table, roles_given(table, words) if words else roles_named(table), bool(words), tell)
    xy = reader.position()
    if not words and not reader.named:
        reader.guess_the_rest(xy)
    speeds, widths = reader.speeds(xy, speed_unit), reader.widths()
    used = {column.at for role, column in reader.roles.items() if role not in ("t", "z", "yaw")}
    unused = [table.label(index) for index in range(table.values.shape[1]) if index not in used]
    if unused and reader.named:
        tell(f"Not used: {', '.join(unused[:6])}{f' and {len(unused) - 6} more' * (len(unused) > 6)}.")
    return Waypoints(xy, speeds, widths)


def positions(table: Table, words: list[str], tell: Tell) -> tuple[np.ndarray, np.ndarray]:
    """The points of a table that is not a path, and the rows that they are from."""
    roles = roles_given(table, words) if words else roles_named(table)
    if not position_in(roles):
        numeric = np.flatnonzero(np.isnan(table.values).mean(axis=0) <= 0.5).tolist()
        if len(numeric) > 2 and (np.diff(table.values[:, numeric[0]]) == 1).all():  # it numbers the rows
            numeric = numeric[1:]
        roles = dict(zip("xy", map(Column, numeric)))
    reader = _Reader(table, roles, True, tell)
    return reader.position(), reader.rows


class _Reader:
    def __init__(self, table: Table, roles: Roles, given: bool, tell: Tell):
        self.table, self.roles, self.given, self.tell = table, roles, given, tell
        self.values, self.rows = table.values, np.arange(len(table.values))
        self.named = position_in(roles) is not None
        # Autoware writes km/h. Its older files have no header, and no speed on their first row.
        names = [name.lower() for name in table.names or []]
        self.autoware = "change_flag" in names or names[:5] == ["x", "y", "z", "yaw", "velocity"]
        last = np.isnan(table.values[:, -1])
        self.autoware |= not names and table.values.shape[1] in (4, 5) and bool(last[0]) and not last[1:].any()

    def position(self) -> np.ndarray:
        """In metres. Rows without a position are dropped, here and for all that follows."""
        if not self.named:
            first, second = guess.guess_position(self._unassigned(for_position=True))
            self.roles.update(x=Column(first), y=Column(second))
        if not self.given:
            self._find_up()
        pair = position_in(self.roles)
        assert pair is not None
        for role in {"x", "y", "lat", "lon"} - set(pair):
            self.roles.pop(role, None)
        first, second = (self.roles[role].at for role in pair)
        units = [self.roles[role].unit for role in pair]
        self._refuse_typos(first, second)
        self._keep(~np.isnan(self.values[:, [first, second]]).any(axis=1), "without a position")
        xy = self.values[:, [first, second]]
        labels = self.table.label(first), self.table.label(second)
        if pair == ("lat", "lon"):
            return self._projected(first, second, "")
        if "deg" in units or (not self.given and not any(units) and geodesy.looks_like_degrees(xy)):
            largest = np.abs(xy).max(axis=0)
            swap = largest[0] > 90 or (self.named and largest[1] <= 90)  # a map's x is the longitude
            other = f" If the order is the other, give --columns {'lat,lon' if swap else 'lon,lat'}." * bool(
                largest.max() <= 90
            )
            first, second = (second, first) if swap else (first, second)
            return self._projected(first, second, f" As metres it would be tiny; if it is, give --columns x,y.{other}")
        if np.abs(xy).max() > MAX_COORDINATE_M * 1000:
            raise InputError(
                f"{labels[0]} or {labels[1]} is too large for a coordinate. Say which are x and y with --columns."
            )
        units = [unit or max(units) for unit in units]
        said = f"in {units[0]}" if units[0] in LENGTH_UNITS else "taken as metres"
        scale = " They are pixels: convert them with pursuit track --scale METRES_PER_PIXEL." * ("px" in units)
        self.tell(f"x is {labels[0]} and y is {labels[1]}, {said}.{scale}")
        return np.asarray(xy * [LENGTH_UNITS.get(unit, 1.0) for unit in units])

    def _find_up(self) -> None:
        """Game engines have y up, and the ground in x and z."""
        roles = self.roles
        if position_in(roles) != ("x", "y"):
            return
        later = range(roles["y"].at + 1, self.values.shape[1])
        after = next((index for index in later if not np.isnan(self.values[:, index]).all()), later.stop)
        third, names = Column(after, roles["y"].unit), [name.lower() for name in self.table.names or []]
        if names:  # the column that is named as y is, but for that letter
            twin = re.sub(r"y(?=[^y]*$)", "z", names[roles["y"].at])
            third = third._replace(at=names.index(twin) if twin in names else len(names))
        if third.at >= self.values.shape[1] or third.at == roles["y"].at:
            return
        x, y, z = (self._filled(column.at) for column in (roles["x"], roles["y"], third))
        up = guess.y_is_up(x, y, z, self.named)
        flat, other = self.table.label(roles["y"].at), f"--columns x={roles['x'].at + 1},y="
        if up:
            self.tell(
                f"Its y is up: {flat} is nearly flat, so it is the height. If not, give {other}{roles['y'].at + 1}."
            )
            roles["y"], roles["z"] = third, roles["y"]
        elif up is None:
            self.tell(f"{flat.capitalize()} is flat, so it may be a height. If y is up, give {other}{third.at + 1}.")

    def guess_the_rest(self, xy: np.ndarray) -> None:
        columns = self._unassigned()
        if not self.table.names and (widths := guess.widths_from_borders(self.values)) is not None:
            self.tell("Columns 3 to 6 are the road's two borders, as in a DeepRacer track.")
            self.values = np.column_stack([xy, widths])
            self.roles.update(right=Column(2), left=Column(3))
            return
        if not columns:
            return
        evidence = Evidence(xy)
        kinds = guess.guess_kinds(columns, evidence)
        after = [
            index for index in columns if index > max(self.roles[role].at for role in position_in(self.roles) or ())
        ]
        layout = [kinds[index] for index in after]
        fast, steady = ([index for index in after if kinds[index] == kind] for kind in ("speed", "steady"))
        clock = next((index for index in columns if kinds[index] == "counter"), None)
        timed = [
            index
            for index in fast + steady
            if clock is not None and evidence.unit_by_clock(columns[index], columns[clock])
        ]
        logged = [index for index in fast if evidence.follows_spacing(columns[index])]
        # What follows a heading, or a height of zero, is no height however steady it is.
        past_height = [index for index in after if kinds[index] in ("heading", "direction", "all zero")]
        flat = ("steady", "height", "all zero")
        if len(after) >= 3 and layout[0] in flat and layout[1] == "heading" and layout[2] in ("speed", "steady"):
            self.autoware, choice = True, after[2:3]  # x, y, z, yaw, velocity
        elif self.autoware:
            choice = after[-1:]
        elif (
            len(after) == 2
            and set(layout) <= {"steady", "speed"}
            and not (timed or logged)
            and guess.are_widths(*(columns[index] for index in after))
        ):
            self.roles.update(right=Column(after[0]), left=Column(after[1]))
            choice = []
        elif past_height:
            choice = timed or logged or fast or [index for index in steady if index > past_height[0]]
        else:  # what follows a latitude and a longitude is most often an altitude
            choice = timed or logged or [index for index in fast if "lat" not in self.roles]
        if self.table.names or "v" in self.roles:  # a name that is not a speed's is not taken for one
            choice = []
        if len(choice) == 1:
            self.roles["v"] = Column(choice[0])
            if clock is not None:
                self.roles["t"] = Column(clock)
        if layout[:1] in (["speed"], ["signed"], ["unknown"], ["counter"]) and not self.table.names:
            self._doubt_a_rising_x(xy)
        taken = {column.at: role for role, column in self.roles.items()}
        doubtful = [index for index in fast + steady if index not in taken]
        rest = [
            f"{self.table.label(index)} ({kind})" for index, kind in kinds.items() if index not in (*taken, *doubtful)
        ]
        if rest:
            self.tell(f"Not used: {', '.join(rest)}.")
        if doubtful and "v" not in self.roles:
            which = " or ".join(self.table.label(index) for index in doubtful)
            self.tell(
                f"Not used: {which}, which may be a speed, a height or a width."
                f" For a speed, give {self._option(v=doubtful[-1])}."
            )
        elif "right" in self.roles and not self.table.names:
            self.tell(f"The last two columns look like the road's widths. If they are not, give {self._option()}.")
        elif len(choice) == 1:
            self.tell(
                f"{self.table.label(choice[0]).capitalize()} has no name but looks like a speed."
                f" If it is not, give {self._option()}."
            )

    def _doubt_a_rising_x(self, xy: np.ndarray) -> None:
        if "x" in self.roles and len(xy) >= guess.FEWEST_ROWS and (np.diff(xy[:, 0]) > 0).all():
            at = self.roles["x"].at
            self.tell(
                f"Column {at + 1} only rises, so it may be a time. If it is, give --columns {'-,' * (at + 1)}x,y."
            )

    def speeds(self, xy: np.ndarray, unit: str | None) -> np.ndarray | None:
        roles = self.roles
        parts = ["v"] if "v" in roles else [role for role in ("vx", "vy") if role in roles and "vx" in roles]
        for role in {"v", "vx", "vy"} - set(parts):
            roles.pop(role, None)
        if not parts:
            if unit:
                raise InputError(
                    "--speed-unit is given, but no column is known to be a speed. Name it, as in --columns x,y,v."
                )
            self.tell("It has no speeds.")
            return None
        label = " and ".join(self.table.label(roles[role].at) for role in parts)
        self._refuse_typos(*(roles[role].at for role in parts))
        columns = [self._filled(roles[role].at) for role in parts]
        speeds = columns[0] if len(parts) == 1 else np.hypot(*columns)
        if (
            len(parts) == 2
            and np.abs(columns[1]).mean() < 0.1 * speeds.mean()
            and np.ptp(xy[:, 1]) > 0.2 * np.ptp(xy[:, 0])
        ):
            speeds = np.copysign(speeds, columns[0])  # in the vehicle's frame, where vx is negative in reverse
        if np.abs(speeds).max() < 1e-3:
            self.tell(f"It has no speeds: {label} holds none above zero.")
            return None
        if parts == ["vx"] and not self.given and Evidence(xy).is_world_velocity(speeds):
            self.tell(
                f"It has no speeds: {label} is only the part along x. To use it, give {self._option(v=roles['vx'].at)}."
            )
            return None
        unit, why = (unit, "") if unit else self._speed_unit(roles[parts[0]], speeds, xy)
        speeds = speeds * SPEED_UNITS[unit]
        self.tell(f"The speed is {label}, in {unit}{why}.")
        return np.asarray(speeds)

    def widths(self) -> np.ndarray | None:
        sides = ["right", "left"] if {"right", "left"} <= self.roles.keys() else ["width"] * 2 * ("width" in self.roles)
        if not sides:
            return None
        columns = [self.roles[side] for side in sides]
        self._refuse_typos(*(column.at for column in columns))
        widths = np.column_stack([self._filled(at) * LENGTH_UNITS.get(unit, 1.0) for at, unit in columns])
        labels = " and ".join(dict.fromkeys(self.table.label(column.at) for column in columns))
        if widths.min() < 0 or not widths.any():
            self.tell(f"It has no widths: {labels} holds negative numbers, or only zeros.")
            return None
        self.tell(f"The road's {'width is' if sides[0] == 'width' else 'right and left widths are'} {labels}.")
        return widths / 2 if sides[0] == "width" else widths

    def _speed_unit(self, column: Column, speeds: np.ndarray, xy: np.ndarray) -> tuple[str, str]:
        """The unit, and the end of a sentence that says why."""
        if column.unit in SPEED_UNITS:
            return column.unit, ""
        if self.table.names and "linear" in self.table.names[column.at].lower():
            return "m/s", ", as in every ROS message"
        by_clock = "t" in self.roles and Evidence(xy).unit_by_clock(speeds, self._filled(self.roles["t"].at))
        if by_clock:
            return by_clock, f", which agrees with the times in {self.table.label(self.roles['t'].at)}"
        if self.autoware:
            return "km/h", ", as Autoware writes it; if not, give --speed-unit"
        if np.abs(speeds).max() > FASTEST_MPS:
            return "km/h", f", as {np.abs(speeds).max():g} is too fast for m/s; if not, give --speed-unit"
        return "m/s", " (the file does not say; if not, give --speed-unit)"

    def _projected(self, lat: int, lon: int, doubt: str) -> np.ndarray:
        self._keep((self.values[:, [lat, lon]] != 0).any(axis=1), "at latitude and longitude 0, without a fix")
        latitude, longitude = self.values[:, lat], self.values[:, lon]
        origin = f"{latitude[0]:.7f}°, {longitude[0]:.7f}°"
        labels = f"Latitude is {self.table.label(lat)} and longitude is {self.table.label(lon)}"
        self.tell(f"{labels}, projected to metres east and north of {origin}.{doubt}")
        self.roles.pop("x", None)
        self.roles.pop("y", None)
        self.roles.update(lat=Column(lat), lon=Column(lon))
        return geodesy.project(latitude, longitude)

    def _keep(self, rows: np.ndarray, why: str) -> None:
        if rows.sum() < 2:
            raise InputError(_TOO_FEW)
        if not rows.all():
            self.tell(f"Dropped {counted(int((~rows).sum()), 'row')} {why}; the first is row {np.argmin(rows) + 1}.")
            self.values, self.rows = self.values[rows], self.rows[rows]

    def _refuse_typos(self, *indices: int) -> None:
        for index in indices:
            if index in self.table.typos:
                raise InputError(f"{self.table.typos[index]} in {self.table.label(index)}, where a number should be.")

    def _filled(self, index: int) -> np.ndarray:
        """A column, with its gaps filled from the rows on either side."""
        values = np.clip(self.values[:, index], -1e30, 1e30)
        known = np.flatnonzero(~np.isnan(values))
        return np.interp(np.arange(len(values)), known, values[known]) if len(known) else np.zeros(len(values))

    def _unassigned(self, for_position: bool = False) -> dict[int, np.ndarray]:
        """The columns that are mostly numbers, and have no role yet."""
        taken = {column.at for role, column in self.roles.items() if not (for_position and role in ("x", "y"))}
        numeric = np.flatnonzero(np.isnan(self.values).mean(axis=0) <= 0.5).tolist()
        return {index: self._filled(index) for index in numeric[:MOST_GUESSED] if index not in taken}

    def _option(self, **more: int) -> str:
        """The --columns that keeps the position as it is."""
        pair = position_in(self.roles) or ()
        places = {**{role: self.roles[role].at for role in pair}, **more}
        return "--columns " + ",".join(f"{role}={index + 1}" for role, index in places.items())
