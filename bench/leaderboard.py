"""A real server under a deadline's rush, under kill -9, and with a term's runs in its file."""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from _measure import released, show

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import prepare
from pursuit_lab.errors import PursuitError
from pursuit_lab.judge.run import run
from pursuit_lab.leaderboard.client import Client
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.login import Login
from pursuit_lab.leaderboard.runs import store_run, stored_record
from pursuit_lab.leaderboard.teams import add_teams

QUICK = "--quick" in sys.argv  # the rush alone, with fewer teams
TEAMS = 60 if QUICK else 200
FEW_RUNS, MANY_RUNS = 100, 10_000
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def serving(database, environment=None):
    """The server's process and its address."""
    command = [sys.executable, "-m", "pursuit_lab", "serve", "--db", str(database.path), "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
    ) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.kill()


def new_board(path, teams):
    database = Database(path, create=True)
    return database, list(add_teams(database, [f"Team {number}" for number in range(teams)]).values())


def get(address, path):
    with DIRECT.open(f"{address}/{path}") as reply:
        return json.load(reply)


def listed_runs(address):
    return {entry["run"] for board in get(address, "api/boards")["boards"] for entry in board["entries"]}


def seconds_of(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


@contextmanager
def rush(address, tokens, data):
    """All teams upload at once. Yields the acknowledged runs, what made clients wait, and a test of the end."""
    acknowledged, waits, together = [], [], threading.Barrier(len(tokens))

    def upload(token):
        client = Client(Login(address, token), on_wait=waits.append)
        together.wait()
        try:
            acknowledged.append(client.upload(data)["run"])
        except PursuitError as error:
            waits.append(str(error))

    with ThreadPoolExecutor(len(tokens)) as pool:
        futures = [pool.submit(upload, token) for token in tokens]
        yield acknowledged, waits, lambda: all(future.done() for future in futures)


def everyone_is_acknowledged(path, data, environment=None):
    """The seconds that it took, or infinity if an upload was lost."""
    database, tokens = new_board(path, TEAMS)
    with serving(database, environment) as (_, address):
        began, polls = time.perf_counter(), []
        with rush(address, tokens, data) as (acknowledged, waits, over):
            while not over():
                time.sleep(0.5)
                polls.append(seconds_of(lambda: listed_runs(address)))
        took, listed = time.perf_counter() - began, listed_runs(address)
    unanswered = [wait for wait in waits if "busy" not in wait]
    print(
        f"{TEAMS} teams at once, {len(data) / 1e6:.2f} MB each: {len(acknowledged)} acknowledged in {took:.0f} s, "
        f"{len(waits) - len(unanswered)} times told when to retry, {len(unanswered)} other answers or none. "
        f"Meanwhile the board loaded in a median of {1000 * statistics.median(polls):.0f} ms."
    )
    return took if len(listed) == TEAMS and listed == set(acknowledged) and not unanswered else float("inf")


def the_rush_is_faster(folder, data):
    now = everyone_is_acknowledged(folder / "rush.db", data)
    with released() as environment:
        before = everyone_is_acknowledged(folder / "released.db", data, environment)
    return show("the release's rush / ours", f"{before:.0f} s against {now:.0f} s", before / now, at_least=2.5)


def nothing_acknowledged_is_lost(folder, data):
    database, tokens = new_board(folder / "killed.db", TEAMS)
    database.close()  # so that the next server has to recover the log by itself
    with serving(database) as (process, address), rush(address, tokens, data) as (acknowledged, _, over):
        while len(acknowledged) < TEAMS // 3 and not over():
            time.sleep(0.001)
        process.kill()
    with serving(database) as (_, address):
        listed = listed_runs(address)
    kept = [number for number in acknowledged if number in listed and stored_record(database, number) == data]
    integrity = database.row("PRAGMA integrity_check")[0]
    print(
        f"kill -9 in mid-load: {len(kept)} of {len(acknowledged)} acknowledged runs are there; the file is {integrity}."
    )
    return 0 < len(kept) == len(acknowledged) < TEAMS and integrity == "ok"


def filled(path, runs):
    """The runs of the same teams, stored as the server stores them once they are checked."""
    (database, _), assignment = new_board(path, FEW_RUNS), load_assignment("pioneer")
    record, draw = run(*prepare(assignment)), random.Random(0)
    database.rows("PRAGMA synchronous = OFF")
    for number in range(runs):
        trace = {**record.trace, "cmd_v": record.trace["cmd_v"] + number * 1e-9}
        another = replace(record, trace=trace, result=replace(record.result, time_s=draw.uniform(30, 60)))
        store_run(database, number % FEW_RUNS + 1, assignment, another, bytes(100_000), time.time())
    assert database.row("SELECT count(*) FROM runs")[0] == runs
    return database


def a_full_board_loads_as_fast(folder):
    databases = [filled(folder / f"{runs}.db", runs) for runs in (FEW_RUNS, MANY_RUNS)]
    samples = [[], []]
    with ExitStack() as stack:
        addresses = [stack.enter_context(serving(database))[1] for database in databases]
        for _ in range(200):
            for database, address, seconds in zip(databases, addresses, samples):
                with database.writing():  # as after an upload, so that the server cannot answer from its cache
                    pass
                seconds.append(seconds_of(lambda address=address: listed_runs(address)))
    few, many = map(statistics.median, samples)
    print(
        f"The board of {FEW_RUNS} teams, uncached: {1000 * few:.1f} ms with {FEW_RUNS} runs, {1000 * many:.1f} ms with "
        f"{MANY_RUNS}; ratio {many / few:.2f} (the target is at most 2)."
    )
    return many <= 2 * few


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(*prepare(load_assignment("gem"))).save(folder / "lap.json.gz")
        data = (folder / "lap.json.gz").read_bytes()
        met = [
            the_rush_is_faster(folder, data),
            QUICK or nothing_acknowledged_is_lost(folder, data),
            QUICK or a_full_board_loads_as_fast(folder),
        ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
