"""Students' side: a real server, the client and the commands."""

import gzip
import json
import shlex
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest
from support.forgeries import edited_time
from support.leaderboard import honest, packed
from support.runs import ROOT, controller_file, drive

from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.leaderboard.admission import PLACES, Admission, TryLater
from pursuit_lab.leaderboard.client import Client, Rejected
from pursuit_lab.leaderboard.login import Login, find_login, login_file, server_address
from pursuit_lab.resources import config_files

pytestmark = pytest.mark.slow


def pioneer(speed):
    return packed(honest("pioneer", speed=speed))


def rejection(client, data):
    with pytest.raises(Rejected) as caught:
        client.upload(data)
    return caught.value


@pytest.mark.parametrize(
    ("sim", "method"), [("builtin", "replayed"), pytest.param("gazebo", "checked", marks=pytest.mark.ros)]
)
def test_every_assignment_gets_a_board_and_a_ghost_race(serve, sim, method):
    server, names = serve(), sorted(config_files("assignment"))
    client = server.team("Apex")
    for name in names:
        assert client.upload(packed(honest(name, sim)))["method"] == method
    boards = server.boards()
    assert [(board["assignment"], board["simulator"]) for board in boards] == [(name, sim) for name in names]
    for board in boards:
        result = honest(board["assignment"], sim).result
        by_distance = board["assignment"].startswith("duckiebot")
        assert board["entries"][0]["value"] == (result.scores["lane_distance_m"] if by_distance else result.time_s)
        assert [run["label"] for run in server.get(f"api/boards/{board['id']}/race")["runs"]] == ["Apex"]


def test_a_board_ranks_each_teams_best_and_level_runs_share_a_rank(server):
    apex, brake, chicane = map(server.team, ("Apex", "Brake", "Chicane"))
    for client, speed in ((apex, 0.8), (brake, 1.0), (apex, 1.2), (apex, 1.0), (chicane, 1.0)):
        receipt = client.upload(pioneer(speed))
    assert server.ranking() == [(1, "Apex"), (2, "Brake"), (2, "Chicane")] and receipt["best"]["rank"] == 2
    leader, second, _ = server.boards()[0]["entries"]
    fast, slow = (honest("pioneer", speed=speed).result for speed in (1.2, 1.0))
    assert second["gap"] == pytest.approx(slow.time_s - fast.time_s) and leader["mean_error_m"] == fast.mean_error_m
    assert [run["run"] for run in server.get(f"api/teams/{leader['team_id']}")["runs"]] == [4, 3, 1]


def test_the_duckiebot_that_goes_farthest_leads(serve):
    server = serve("--assignment", "duckiebot")
    for name, speed in (("Slow", 0.2), ("Far", 0.4)):
        server.team(name).upload(packed(honest("duckiebot", speed=speed)))
    assert server.ranking() == [(1, "Far"), (2, "Slow")]


def test_seeds_that_set_the_task_are_ranked_apart_and_staff_may_choose_them(serve):
    server = serve("--assignment", "kart-home", "pioneer", "--seed", 0, 5)
    client = server.team("Apex")
    for assignment, seed in (("kart-home", 0), ("kart-home", 5), ("pioneer", 0), ("pioneer", 7)):
        client.upload(packed(honest(assignment, seed=seed)))
    found = [(board["assignment"], board["seed"]) for board in server.boards()]
    assert found == [("kart-home", 0), ("kart-home", 5), ("pioneer", None)]
    assert rejection(client, packed(honest("kart-home", seed=1))).reason == "seed"


def test_runs_under_a_changed_rule_are_not_ranked_with_the_old_ones(serve, tmp_path):
    mine = tmp_path / "pioneer.yaml"
    mine.write_text((ROOT / "config" / "assignments" / "pioneer.yaml").read_text(encoding="utf-8"), encoding="utf-8")
    server = serve("--assignment", mine)
    client = server.team("Apex")
    client.upload(pioneer(1.2))
    server.kill()
    mine.write_bytes(mine.read_bytes().replace(b"pass_within_m: 0.25", b"pass_within_m: 0.3"))
    server.start()
    assert "pass_within_m is 0.25, not 0.3" in str(rejection(client, pioneer(1.0)))
    client.upload(packed(drive(str(mine))))
    new, old = server.boards()
    assert new["current"] and not old["current"] and new["rules_hash"] != old["rules_hash"]
    assert server.get(f"api/boards/{old['id']}/race")["runs"]


def test_the_same_run_counts_once_whatever_its_labels_and_however_many_send_it_at_once(server):
    client, record = server.team("Apex"), honest("pioneer")
    copies = [packed(record), json.dumps(record.to_dict()).encode(), packed(replace(record, controller="other.py"))]
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(client.upload, copies))
    assert [each["run"] for each in receipts] == [1, 1, 1] and sum(each["duplicate"] for each in receipts) == 2


def test_what_cannot_be_ranked_is_refused_with_its_reason(server):
    client, unfinished = server.team("Apex"), drive("pioneer", controller_file(server.folder, "return None"))
    for record, reason in ((unfinished, "unfinished"), (honest("kart"), "assignment")):
        assert rejection(client, packed(record)).reason == reason
    (server.folder / "run.gz").write_bytes(packed(edited_time(honest("pioneer"))))
    done = server.pursuit("upload", "run.gz", token=client.login.token)
    assert done.returncode == 1 and "The result was edited" in done.stderr and "try again" not in done.stderr
    assert server.boards() == []


@pytest.mark.gz
def test_a_run_in_current_gazebo_gets_a_board_of_its_own(serve):
    server = serve("--assignment", "pioneer")
    client = server.team("Apex")
    assert [client.upload(packed(honest("pioneer", sim)))["method"] for sim in ("builtin", "gz")] == [
        "replayed",
        "checked",
    ]
    assert [board["simulator"] for board in server.boards()] == ["builtin", "gz"]


@pytest.mark.parametrize("sim", ["builtin", pytest.param("gazebo", marks=pytest.mark.ros)])
def test_bad_tokens_and_truncated_or_oversized_files_are_refused(serve, sim):
    server, good = serve("--assignment", "pioneer", "--max-mb", 0.5), packed(honest("pioneer", sim))
    token, revoked = (server.team(name).login.token for name in ("Apex", "Gone"))
    assert server.pursuit("team", "revoke", "gone").returncode == 0
    for body, who, status, words in (
        (good, None, 401, "token is wrong"),
        (good, token[:-1], 401, "token is wrong"),
        (good, revoked, 401, "revoked"),
        (good[:-100], token, 400, "truncated"),
        (gzip.decompress(good)[:-100], token, 400, "truncated"),
        (good.ljust(500_001), token, 413, "limit of 0.5 MB"),
        (gzip.compress(b" " * 20_000_000), token, 400, "limit of 2 MB when unpacked"),
    ):
        found, _, reply = server.request("api/runs", body, who)
        assert found == status and words in json.loads(reply)["error"]
    with pytest.raises(InputError, match=r"over the server's limit of 0\.5 MB"):
        Client(Login(server.address, token)).upload(good.ljust(5_000_000))
    assert server.boards() == [] and server.request("api/runs", good, token)[0] == 201


def test_a_team_past_its_rate_is_told_when_to_come_back_and_holds_nobody_else_up(serve):
    server = serve("--assignment", "pioneer", "--rate", 1)
    apex, brake = server.team("Apex"), server.team("Brake")
    apex.upload(pioneer(1.0))
    status, headers, _ = server.request("api/runs", pioneer(1.2), apex.login.token)
    assert status == 429 and 1 <= int(headers["Retry-After"]) <= 60
    with pytest.raises(ComponentError, match="1 runs a minute"):
        Client(apex.login, patience_s=0).upload(pioneer(1.2))
    assert brake.upload(pioneer(1.2))["best"]["rank"] == 1


def test_a_rush_is_all_acknowledged_and_outlives_kill_9(server):
    clients, data = [server.team(f"Team {number}") for number in range(4 * PLACES)], pioneer(1.2)
    with ThreadPoolExecutor(len(clients)) as pool:
        acknowledged = {receipt["run"] for receipt in pool.map(lambda client: client.upload(data), clients)}
    server.kill()
    server.start()
    assert {entry["run"] for entry in server.boards()[0]["entries"]} == acknowledged
    assert len(acknowledged) == len(clients)


def test_an_upload_that_was_turned_away_keeps_its_first_arrival_time(monkeypatch):
    monkeypatch.setattr("pursuit_lab.leaderboard.admission.PLACES", 1)
    admission = Admission(30, clock=iter([100.0, 101.0, 140.0, 141.0]).__next__)
    with admission.turn(1, b"first"), pytest.raises(TryLater), admission.turn(2, b"in time"):
        pass
    with admission.turn(2, b"in time") as same_file:
        pass
    with admission.turn(2, b"made later") as other_file:
        assert (same_file, other_file) == (101.0, 141.0)


@pytest.mark.parametrize("check_s", [0.05, 0.4])
def test_those_turned_away_come_back_spread_out_and_before_the_checkers_run_dry(monkeypatch, check_s):
    monkeypatch.setattr("pursuit_lab.leaderboard.admission.PLACES", 1)
    monkeypatch.setattr("pursuit_lab.leaderboard.admission.time", SimpleNamespace(monotonic=count(0, check_s).__next__))
    admission, waits = Admission(1000, clock=lambda: 0.0), []
    for _ in range(100):
        with admission.turn(0, b""):
            pass
    with admission.turn(0, b""):
        for team in range(100):
            with pytest.raises(TryLater) as refusal, admission.turn(team, b""):
                pass
            waits.append(refusal.value.wait_s)
    assert waits == sorted(waits) and waits[0] == 1 and 50 * check_s < waits[-1] < 100 * check_s


def test_a_failed_upload_prints_a_command_that_works_later(server):
    token = server.team("Apex").login.token
    honest("pioneer").save(server.folder / "my run.json")
    server.kill()
    failed = server.pursuit("upload", "my run.json", token=token)
    assert failed.returncode == 2 and token not in failed.stderr
    server.start()
    _, *words = shlex.split(failed.stderr.rpartition("To try again: ")[2])
    assert "Apex has rank 1 of 1" in server.pursuit(*words, token=token).stdout


def test_a_login_is_private_and_its_token_goes_only_to_its_own_server(server):
    token, saved = server.team("Apex").login.token, server.folder / "config" / "pursuit_lab" / "login.json"
    honest("pioneer").save(server.folder / "run.json")
    assert "No leaderboard is named" in server.pursuit("upload", "run.json").stderr
    assert server.pursuit("login", server.address, input="wrong\n").returncode == 2 and not saved.exists()
    assert "as Apex" in server.pursuit("login", server.address, input=f"{token}\n").stdout
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600
    assert json.loads(server.pursuit("upload", "run.json", "--json").stdout)["accepted"]
    assert "There is no token" in server.pursuit("upload", "run.json", "--server", f"{server.address}/other").stderr
    assert server.pursuit("login", "--forget").returncode == 0 and not saved.exists()


def test_a_login_file_of_format_1_still_opens(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    for name in ("PURSUIT_SERVER", "PURSUIT_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    login_file().parent.mkdir()
    login_file().write_bytes((ROOT / "test" / "data" / "login-format-1.json").read_bytes())
    assert find_login() == Login("https://board.example.org", "pl_sample")


@pytest.mark.parametrize("text", ["board.example.org", "ftp://example.org", "http://", "http://a b", "http://u@x"])
def test_a_malformed_address_is_named(text):
    with pytest.raises(InputError, match="must look like"):
        server_address(text)


def test_uploading_needs_only_the_standard_library(server):
    honest("pioneer").save(server.folder / "run.json.gz")
    environment = {**server.environment(server.team("Apex").login.token), "PYTHONPATH": str(ROOT / "src")}
    bare = [sys.executable, "-S", "-m", "pursuit_lab", "upload", server.folder / "run.json.gz"]
    assert "rank 1 of 1" in subprocess.check_output(bare, env=environment, text=True)


def test_the_server_listens_on_loopback_and_says_when_its_port_is_taken(server):
    assert server.address.startswith("http://127.0.0.1:")
    second = server.pursuit("serve", "--assignment", "pioneer", "--port", server.port)
    assert second.returncode == 2 and "Choose another" in second.stderr


def test_a_poll_gets_no_body_until_the_board_changes(server):
    unchanged = {"If-None-Match": server.request("api/boards")[1]["ETag"]}
    assert server.request("api/boards", **unchanged)[0] == 304
    server.team("Apex").upload(pioneer(1.2))
    assert server.request("api/boards", **unchanged)[0] == 200
