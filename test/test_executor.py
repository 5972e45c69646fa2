import os
import time

import pytest

from pursuit_lab.errors import InputError
from pursuit_lab.executor import Crashed, map_jobs, run_jobs


def misbehave(job):
    if job == "exit":
        os._exit(3)
    if job == "hang":
        time.sleep(100)
    if job == "refuse":
        raise InputError("no")
    return job * 2


def test_answers_come_in_the_order_of_the_jobs():
    assert map_jobs(misbehave, range(20)) == list(range(0, 40, 2))


def test_a_job_that_dies_or_hangs_costs_only_itself():
    answers = dict(run_jobs(misbehave, [1, "exit", 2, "hang", 3], workers=2, timeout_s=3))
    assert [answers[index] for index in (0, 2, 4)] == [2, 4, 6]
    assert answers[1] == Crashed("ended its process (status 3)") and answers[3] == Crashed("was stopped after 3 s")


def test_an_exception_reaches_the_caller():
    with pytest.raises(InputError, match="no"):
        map_jobs(misbehave, [1, "refuse"])
