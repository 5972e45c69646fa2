"""Times and lengths of time, as course systems and staff write them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo

from pursuit_lab.errors import InputError, require
from pursuit_lab.grading.lms.zones import OFFSET, PLACE, REMEDY, contradicts, zone_named
from pursuit_lab.sheets import plain_form

YEARS = range(1972, 3000)
_CLOCK = re.compile(
    r"(?:(?<![\d:.+-])|(?<=\d-))(?P<hour>\d\d?)(?=:\d| ?[ap]\.?m\b)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?(?![\d:])(?: ?(?P<half>[ap])\.?m\b\.?)?",
    re.I,
)
_COUNTS = {"a": 1, "an": 1, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7}
_UNITS = {
    spelling: unit
    for unit, spellings in {
        "weeks": "w wk wks week weeks",
        "days": "d day days",
        "hours": "h hr hrs hour hours",
        "minutes": "min mins minute minutes",  # a lone m may be months
    }.items()
    for spelling in spellings.split()
}
_LENGTH = rf"(\d{{1,4}}(?:\.\d+|,\d\d?)?|(?:{'|'.join(_COUNTS)}) ) *([a-z]+)"


def written_time(text: str) -> datetime | None:
    """As `read_time`, with None for what that refuses."""
    try:
        return read_time(text)
    except InputError:
        return None


def read_time(text: str, home: tzinfo | None = None, warnings: list[str] | None = None) -> datetime:
    """With the year first or the month in English, since 03/04 has two readings; the hour; and perhaps a zone.

    dateutil gets only the date. It would reverse the sign of UTC-5, and read EST by this computer's own zone.
    """
    unreadable = InputError(f"it must be a date and a time, as in 2030-05-31 23:59, not {text[:80]!r}.")
    plain = " ".join(plain_form(text[:200]).split())
    clock = _CLOCK.search(plain)
    if not clock:
        raise unreadable
    before = re.sub(r"(?<=\d)[Tt-]$", "", plain[: clock.start()])
    rest = f"{before} {plain[clock.end() :]}"
    rest = re.sub(r"(?<=\d)-([A-Za-z]{3,9})-(?=\d)", r" \1 ", rest)  # 31-May-2030 holds no offset
    place, rest = _cut(PLACE, rest)
    offset, rest = _cut(rf"(?<![\d-]){OFFSET}", rest)
    name, rest = _zone_words(rest)
    day = _date(rest)
    since_midnight = _time_of_day(clock)
    if day is None or since_midnight is None:
        raise unreadable
    time, names = day + since_midnight, [each for each in (place, name) if each]
    if not offset and not names:
        return time
    zone = zone_named(offset or names.pop(), time, home, [] if warnings is None else warnings)
    if any(contradicts(each, zone.utcoffset(time), time) for each in names):
        raise InputError(f"{text[:80]!r} names two time zones that differ. {REMEDY}.")
    return time.replace(tzinfo=zone)


def later_by(start: datetime, text: str) -> datetime | None:
    """`start` plus a length such as `1 week 2 days`, `48h` or `P2D`. None if the text is no length.

    Days end at the same time on the clock, even where summer time begins. Hours are counted as they pass.
    """
    plain = plain_form(text[:200]).lower().strip().lstrip("+ ")
    if iso := re.fullmatch(r"p([\d.wd]*)(?:t([\d.hm]+))?", plain):
        plain = iso[1] + (iso[2] or "").replace("m", "min")
    plain = re.sub(r",(?!\d)|\band\b", " ", plain)
    parts = re.findall(_LENGTH, plain)
    if not parts or re.sub(_LENGTH, "", plain).strip() or any(unit not in _UNITS for _, unit in parts):
        return None
    on_the_clock = elapsed = timedelta()
    for count, unit in parts:
        length = timedelta(**{_UNITS[unit]: _COUNTS.get(count.strip()) or float(count.replace(",", "."))})
        if _UNITS[unit] in ("weeks", "days"):
            on_the_clock += length
        else:
            elapsed += length
    return ((start + on_the_clock).astimezone(timezone.utc) + elapsed).astimezone(start.tzinfo)


def _cut(pattern: str, text: str) -> tuple[str, str]:
    """The first match, and the text without it."""
    found = re.search(pattern, text, re.I)
    return (found[0], f"{text[: found.start()]} {text[found.end() :]}") if found else ("", text)


def _zone_words(text: str) -> tuple[str, str]:
    """The words that are no part of a date, and the text without them."""
    english = require("dateutil.parser", "Reading times").parserinfo()
    words = [
        word
        for word in re.findall(r"\b[^\W\d_]+\b", text)
        if english.month(word) is None and english.weekday(word) is None and word.lower() not in ("at", "of", "on")
    ]
    return " ".join(words), re.sub("|".join([r"[@()\[\]]", *(rf"\b{word}\b" for word in words)]), " ", text)


def _date(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if numbers := re.fullmatch(r"[A-Za-z ,]*(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ ,][A-Za-z ,-]*)?", text):
            day = datetime(int(numbers[1]), int(numbers[2]), int(numbers[3]))
            return day if day.year in YEARS else None
        parser = require("dateutil.parser", "Reading times")
        if re.search(r"\b\d{4}\b", text) and any(map(parser.parserinfo().month, re.findall(r"[A-Za-z]+", text))):
            day, other = (parser.parse(text, default=datetime(2000, 1, each)) for each in (1, 9))
            return day if day == other and day.year in YEARS and not day.hour else None  # unequal: it names no day
    return None


def _time_of_day(clock: re.Match[str]) -> timedelta | None:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    half = (clock["half"] or "").lower()
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half == "a" and hour > 12):
        return None
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{clock['fraction'] or 0}"))
