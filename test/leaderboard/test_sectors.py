"""Split times, against runs whose motion is known."""

from dataclasses import replace

import numpy as np
import pytest
from support.leaderboard import honest

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.leaderboard.sectors import split_times


def moving(*corners):
    """A run that goes steadily from each (t, s) to the next."""
    t, s = np.transpose(corners)
    record, times = honest("pioneer"), np.arange(t[0], t[-1] + 0.01, 0.5)
    result = replace(record.result, time_s=t[-1] - t[0])
    return replace(record, trace={"t": times, "s": np.interp(times, t, s)}, result=result)


def test_time_is_lost_in_the_sector_where_a_run_waits_or_backs_up_wherever_its_clock_and_distance_begin():
    steady, waits = moving((0, 0), (30, 30)), moving((50, 99), (65, 114), (67, 112), (70, 114), (85, 129))
    splits = split_times([steady, waits], by_time=True)
    assert splits["sectors_s"] == [[10, 10, 10], [10, 15, 10]] and splits["sector_ends_m"] == [10, 20, 30]
    gap = np.diff(splits["time_s"], axis=0)[0]
    assert gap == pytest.approx(5 * (np.array(splits["distance_m"]) > 15), abs=0.002)


def test_runs_that_are_ranked_by_distance_are_compared_as_far_as_both_came():
    splits = split_times([moving((0, 0), (60, 30)), moving((0, 0), (60, 15))], by_time=False)
    assert splits["sectors_s"] == [[10, 10, 10], [20, 20, 20]]


def test_parking_has_no_sectors():
    assert split_times([replace(honest("pioneer"), scenario=make_scenario(load_assignment("kart-park")))], True) is None
