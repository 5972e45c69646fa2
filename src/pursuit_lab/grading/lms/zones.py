"""Time zones as people name them. UTC-5 is five hours behind UTC, as in ISO 8601, and not ahead as in POSIX."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone, tzinfo

from pursuit_lab.errors import InputError, require

OFFSET = r"(?:(?:UTC?|GMT) *(?=[+-])([+-]) *|([+-]))(\d\d?)(?::?(\d\d)|([.,]\d\d?))?(?!\d)"
PLACE = r"(?<![\w/])[A-Za-z]+(?:/[A-Za-z][\w+-]*)+"
MAX_OFFSET_H = 14  # Kiribati's
REMEDY = "Write a place such as Europe/Berlin, or an offset such as UTC-5"

# Each abbreviation's meanings: the hours ahead of UTC, by a place that uses it.
_ABBREVIATIONS: dict[str, dict[str, float]] = {
    **{name: {"Etc/UTC": 0} for name in ("UTC", "UT", "Z")},
    **{name: {"Etc/GMT+12": -12} for name in ("AOE", "ANYWHERE ON EARTH", "ANYWHERE EARTH")},  # a date takes the "on"
    "GMT": {"Europe/London": 0},
    "WET": {"Europe/Lisbon": 0},
    "WEST": {"Europe/Lisbon": 1},
    **{name: {"Europe/Berlin": 1} for name in ("CET", "MEZ")},
    **{name: {"Europe/Berlin": 2} for name in ("CEST", "MESZ")},
    "EET": {"Europe/Athens": 2},
    "EEST": {"Europe/Athens": 3},
    "MSK": {"Europe/Moscow": 3},
    "SAST": {"Africa/Johannesburg": 2},
    "PKT": {"Asia/Karachi": 5},
    "SGT": {"Asia/Singapore": 8},
    "HKT": {"Asia/Hong_Kong": 8},
    "JST": {"Asia/Tokyo": 9},
    "KST": {"Asia/Seoul": 9},
    "AWST": {"Australia/Perth": 8},
    "ACST": {"Australia/Adelaide": 9.5},
    "ACDT": {"Australia/Adelaide": 10.5},
    "AEST": {"Australia/Sydney": 10},
    "AEDT": {"Australia/Sydney": 11},
    "NZST": {"Pacific/Auckland": 12},
    "NZDT": {"Pacific/Auckland": 13},
    "BRT": {"America/Sao_Paulo": -3},
    "EST": {"America/New_York": -5},
    "EDT": {"America/New_York": -4},
    "MST": {"America/Denver": -7},
    "MDT": {"America/Denver": -6},
    "PDT": {"America/Los_Angeles": -7},
    "AKST": {"America/Anchorage": -9},
    "AKDT": {"America/Anchorage": -8},
    "HST": {"Pacific/Honolulu": -10},
    "AST": {"America/Halifax": -4, "Asia/Riyadh": 3},
    "BST": {"Europe/London": 1, "Asia/Dhaka": 6},
    "CST": {"America/Chicago": -6, "Asia/Shanghai": 8, "America/Havana": -5},
    "CDT": {"America/Chicago": -5, "America/Havana": -4},
    "IST": {"Asia/Kolkata": 5.5, "Europe/Dublin": 1, "Asia/Jerusalem": 2},
    "PST": {"America/Los_Angeles": -8, "Asia/Manila": 8},
}
# These follow summer time.
_REGIONS = {
    name: place
    for place, names in {
        "America/New_York": ("ET", "EASTERN", "EASTERN TIME"),
        "America/Chicago": ("CT", "CENTRAL TIME"),
        "America/Denver": ("MT", "MOUNTAIN TIME"),
        "America/Los_Angeles": ("PT", "PACIFIC", "PACIFIC TIME"),
    }.items()
    for name in names
}


def zone_named(name: str, at: datetime, home: tzinfo | None, warnings: list[str]) -> tzinfo:
    """What `name` means at the local time `at`. The zone `home` settles an abbreviation that several places use."""
    if offset := re.fullmatch(OFFSET, name, re.I):
        hours = int(offset[3]) + int(offset[4] or 0) / 60 + float((offset[5] or "0").replace(",", "."))
        if hours > MAX_OFFSET_H or int(offset[4] or 0) >= 60 or hours * 4 % 1:  # all are whole quarters of an hour
            raise InputError(f"no time zone has the offset {name!r}. {REMEDY}, or UTC+5:30.")
        return _fixed(-hours if "-" in offset.group(1, 2) else hours)
    if name.upper() in _REGIONS or "/" in name:
        zone = _place(_REGIONS.get(name.upper(), name))
        if re.fullmatch(r"Etc/GMT[+-][1-9]\d?", name):
            warnings.append(f"{name} is {_label(zone, at)}: the sign of that name is reversed.")
        return zone
    return _abbreviated(name.upper(), at, home, warnings)


def contradicts(name: str, offset: timedelta | None, at: datetime) -> bool:
    """Whether a zone's name, written beside an offset, is known to mean another."""
    if "/" in name:
        return _place(name).utcoffset(at) != offset
    meanings = _ABBREVIATIONS.get(name.upper(), {})
    return bool(meanings) and all(timedelta(hours=hours) != offset for hours in meanings.values())


def _abbreviated(name: str, at: datetime, home: tzinfo | None, warnings: list[str]) -> tzinfo:
    meanings = _ABBREVIATIONS.get(name, {})
    for day in (at, at.replace(month=1, day=15), at.replace(month=7, day=15)):  # then, in winter, and in summer
        if home and home.tzname(day) == name:
            return _in_season(name, timezone(home.utcoffset(day) or timedelta()), home, at, warnings)
    if len(meanings) > 1 and home:
        meanings = {
            place: hours
            for place, hours in meanings.items()
            if home in (_place(place), _fixed(hours))  # the place itself, or its bare offset
        } or meanings
    if not meanings:
        raise InputError(f"{name!r} is not a time zone that we know. {REMEDY}.")
    if len(meanings) > 1:
        places = " or ".join(meanings)
        raise InputError(f"{name} may be the time of {places}. Say which, as in 'timezone: {next(iter(meanings))}'.")
    ((place, hours),) = meanings.items()
    return _in_season(name, _fixed(hours), _place(place), at, warnings)


def _in_season(name: str, zone: tzinfo, place: tzinfo, at: datetime, warnings: list[str]) -> tzinfo:
    """People write EST in May, when New York is on EDT. It is taken as written, and they are told."""
    if place.utcoffset(at) != zone.utcoffset(at):
        warnings.append(
            f"{name} is taken as {_label(zone, at)}, but on {at:%Y-%m-%d} places that change their clocks are on "
            f"{place.tzname(at)}, which is {_label(place, at)}. If you meant that, write {place.tzname(at)}."
        )
    return zone


def _place(name: str) -> tzinfo:
    tz, name = require("dateutil.tz", "A time zone"), name.replace(" ", "_")
    zone = re.fullmatch(PLACE, name) and (tz.gettz(name) or tz.gettz(name.title()))
    if not isinstance(zone, tzinfo) or isinstance(zone, tz.tzstr):
        raise InputError(f"{name!r} is not a time zone that we know. {REMEDY}.")
    return zone


def _fixed(hours: float) -> tzinfo:
    return timezone(timedelta(hours=hours))


def _label(zone: tzinfo, at: datetime) -> str:
    return str(timezone(zone.utcoffset(at) or timedelta()))
