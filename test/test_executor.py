import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.executor import Crashed, Pool, map_jobs, run_jobs

pytestmark = pytest.mark.slow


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


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the time is the wall clock's")
def test_time_in_which_a_job_gets_no_core_does_not_count():
    def held_up(job):
        with subprocess.Popen(["sh", "-c", f"sleep 2; kill -CONT {os.getpid()}"]):
            os.kill(os.getpid(), signal.SIGSTOP)
        return job

    assert list(run_jobs(held_up, [7], timeout_s=1.2)) == [(0, 7)]


def test_an_exception_reaches_the_caller():
    with pytest.raises(InputError, match="no"):
        map_jobs(misbehave, [1, "refuse"])


def test_a_pool_outlives_a_job_that_kills_its_process():
    pool = Pool(lambda job: os._exit(1) if job == "die" else 1 / job, 2)
    with pytest.raises(ComponentError):
        pool("die")
    with pytest.raises(ZeroDivisionError):
        pool(0)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(pool, [1, 2, 4, 5, 8])) == [1, 0.5, 0.25, 0.2, 0.125]
