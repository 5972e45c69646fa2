"""Zones, offsets and lengths of time in the policy file. The expected instants are worked out by hand, in UTC."""

import time
from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.download import PLAIN, Download
from pursuit_lab.grading.lms.enrolment import enrol
from pursuit_lab.grading.lms.policy import Adjuster, Late, Policy
from pursuit_lab.grading.lms.system import Work
from pursuit_lab.grading.lms.times import later_by, read_time, written_time

DUE = "2030-05-31 23:59"


def adjuster(at=None, **policy):
    download = Download(PLAIN, {"Blue": Work("Blue", at=at)}, {}, [])
    return Adjuster(Policy(late=Late(10), **policy), "policy.yaml", download, enrol(download, None), 100)


def ends_at(last_minute, **policy):
    around = (last_minute + timedelta(seconds=each) for each in (59, 60))
    return [adjuster(at, **policy).score("Blue", 80).final for at in around] == [80, 70]


def due_in(hours_ahead):
    return datetime(2030, 5, 31, 23, 59, tzinfo=timezone.utc) - timedelta(hours=hours_ahead)


@pytest.mark.parametrize(
    ("zone", "hours"),
    [
        *((each, -5) for each in ("UTC-5", "utc - 5", "GMT-05:00", "UTC\u22125", "UTC\u20135", "-0500", "-05", "EST")),
        *((each, 2) for each in ("GMT+2", "UTC +02", "+02:00", "CEST", "cest", "Europe/Berlin", "europe/berlin")),
        *((each, 5.5) for each in ("UTC+5:30", "GMT+0530", "UTC+5.5", "\uff35\uff34\uff23\uff0b\uff15:30")),
        *((each, -4) for each in ("ET", "EDT", "Eastern Time", "America/New_York")),
        *((each, -12) for each in ("AoE", "Anywhere on Earth")),
        *((each, 0) for each in ("Z", "UTC", "GMT")),
        ("Etc/GMT+5", -5),
    ],
)
def test_a_zone_means_the_same_after_the_deadline_and_as_timezone(zone, hours):
    assert ends_at(due_in(hours), deadline=f"{DUE} {zone}")
    assert ends_at(due_in(hours), deadline=f"{DUE} ({zone})", timezone="Asia/Tokyo")
    assert ends_at(due_in(hours), deadline=DUE, timezone=zone)


@pytest.mark.parametrize(
    "text",
    [
        "2030-05-31T23:59-04:00",
        "2030-05-31T23:59:00-04:00[America/New_York]",
        "2030-05-31-23:59 -0400",
        "2030/5/31 11:59pm EDT",
        "Fri May 31 23:59:00 EDT 2030",
        "Fri May 31 2030 23:59:00 GMT-0400 (Eastern Daylight Time)",
        "Friday, 31 May 2030, 11:59\u202fPM EDT (UTC-4)",
        "11:59 p.m. ET, May 31st, 2030",
        "31-May-2030 at 23:59 UTC-4",
    ],
)
def test_a_time_is_read_in_the_forms_that_people_and_programs_write(text):
    assert read_time(text) == due_in(-4)


def test_noon_and_midnight():
    clocks = ("12:00 AM", "12:00 PM", "5pm", "24:00")
    hours = [(read_time(f"2030-05-31 {each}") - datetime(2030, 5, 31)) / timedelta(hours=1) for each in clocks]
    assert hours == [0, 12, 17, 24]


@pytest.mark.parametrize(
    ("name", "place", "hours"),
    [
        ("IST", "Asia/Kolkata", 5.5),
        ("IST", "Europe/Dublin", 1),
        ("IST", "UTC+5:30", 5.5),
        ("CST", "Asia/Taipei", 8),
        ("CST", "America/Chicago", -6),
        ("BST", "Europe/London", 1),
        ("BST", "Asia/Dhaka", 6),
        ("PST", "Asia/Manila", 8),
    ],
)
def test_an_abbreviation_of_several_places_is_settled_by_timezone_alone(name, place, hours):
    for other in (None, "Europe/Berlin"):
        with pytest.raises(InputError, match=f"deadline: {name} may be .*'timezone: "):
            adjuster(deadline=f"{DUE} {name}", timezone=other)
    assert ends_at(due_in(hours), deadline=f"{DUE} {name}", timezone=place)


def test_this_computers_zone_settles_nothing(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CST-8")
        time.tzset()
        read = written_time(f"{DUE} CST")
    time.tzset()
    assert read is None


def test_staff_are_told_of_a_zone_that_they_may_not_mean():
    assert "write EDT" in adjuster(due_in(0), deadline=f"{DUE} EST").warnings[0]
    assert "Etc/GMT+5 is UTC-05:00" in adjuster(due_in(0), deadline=DUE, timezone="Etc/GMT+5").warnings[0]
    assert "name no zone" in adjuster(datetime(2030, 5, 31), deadline=f"{DUE} AoE").warnings[0]
    assert adjuster(due_in(0), deadline="2030-01-31 23:59 EST").warnings == []


@pytest.mark.parametrize(
    "text",
    [
        *(f"{DUE} {zone}" for zone in ("UTC+25", "UTC+5.3", "UTC5", "CET-1", "EST5EDT", "XYZ", "Mars/Base", "+2 +3")),
        *(
            "May 2030 23:59",
            "2030-05-31 UTC-05:00",
            "2030-13-05 23:59",
            "2030-05-31 25:00",
        ),
        *("Friday 05/06/2030 23:59", "2030-05-31 11.59pm"),
    ],
)
def test_a_time_in_doubt_is_refused(text):
    with pytest.raises(InputError, match="deadline: "):
        adjuster(deadline=text)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *((each, 48) for each in ("2 Days", "48h", "48 HRS", "+2d", "two days", "P2D", "PT48H", "\uff12 days")),
        *((each, 168) for each in ("1 week", "a week", "1w", "P1W")),
        *((each, 36) for each in ("1.5 days", "1,5 days", "1d12h", "1 day and 12 hours", "1 day, 720 min")),
    ],
)
def test_an_extension_may_be_a_length(text, hours):
    assert ends_at(due_in(-hours), deadline=f"{DUE} UTC", extensions={"Blue": text})


@pytest.mark.parametrize("text", ["2", "1m", "1 month", "2 working days", "-2 days", "2 days 3", "P1M"])
def test_a_length_in_doubt_is_refused(text):
    with pytest.raises(InputError, match=r"extensions: Blue: .* such as 2 days"):
        adjuster(deadline=DUE, extensions={"Blue": text})


def test_days_follow_the_clock_into_summer_time_and_hours_do_not():
    start = read_time("2030-03-30 12:00 Europe/Berlin")
    assert [later_by(start, text).hour for text in ("2 days", "48 hours")] == [12, 13]


@given(st.lists(st.sampled_from([*" -+:/(T.", "2030", "05", "31", "23:59", "May", "UTC", "pm", "d", "9999w", DUE])))
def test_any_text_gives_a_time_or_an_explanation(pieces):
    text = "".join(pieces)
    for policy in ({"deadline": text}, {"timezone": text}, {"deadline": DUE, "extensions": {"Blue": text}}):
        try:
            assert adjuster(due_in(0), **policy).score("Blue", 80).final <= 80
        except InputError as error:
            assert str(error).startswith("policy.yaml: ")
