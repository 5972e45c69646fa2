"""Staff's side: teams, deadlines, hiding, exporting, backing up, and the file itself."""

import csv
import io
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.leaderboard import honest, packed
from support.runs import ROOT, pursuit

from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.leaderboard.client import Client, Rejected
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.login import Login
from pursuit_lab.leaderboard.roster import read_roster
from pursuit_lab.leaderboard.teams import add_team
from pursuit_lab.leaderboard.text import parse_time, team_name

pytestmark = pytest.mark.slow


def pioneer(speed):
    return packed(honest("pioneer", speed=speed))


def test_a_token_is_printed_alone_stored_hashed_and_can_be_renewed(server):
    (token,) = server.pursuit("team", "add", "Apex").stdout.splitlines()
    assert Client(Login(server.address, token)).team()["team"] == "Apex"
    assert not any(token[3:].encode() in path.read_bytes() for path in server.folder.glob("leaderboard.db*"))
    server.pursuit("team", "revoke", "Apex")
    listed = json.loads(server.pursuit("team", "list", "--json").stdout)
    assert listed == {"teams": [{"team": "Apex", "revoked": True, "runs": 0}]}
    renewed = server.pursuit("team", "renew", "Apex").stdout.strip()
    assert [server.request("api/team", token=each)[0] for each in (token, renewed)] == [401, 200]


def test_a_roster_adds_only_the_teams_that_are_new(server):
    server.team("Apex")
    (server.folder / "class.csv").write_text("Student,Team\ns1,apex\ns2,赤い彗星\ns3,赤い彗星\n", encoding="utf-8")
    heading, (name, token) = csv.reader(io.StringIO(server.pursuit("team", "add", "--roster", "class.csv").stdout))
    assert heading == ["team", "token"] and Client(Login(server.address, token)).team()["team"] == name == "赤い彗星"


@pytest.mark.parametrize(
    "content",
    [
        'team\nApex\n"Ünder, steer"\n'.encode("utf-8-sig"),
        "Autumn term\r\n\r\nName;Group name\r\ns1;Apex\r\ns2;\r\ns3;Ünder, steer\r\n".encode(),
        "Team_Name\tMail\nApex\tx\n Ünder,  steer \ty\n".encode("utf-16"),
    ],
)
def test_a_roster_is_read_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "roster").write_bytes(content)
    assert read_roster(tmp_path / "roster") == ["Apex", "Ünder, steer"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"Apex\nBrake\n", "no column headed 'team'"),
        (b"team\n", "names 0 teams"),
        (b"team\nApex\nUnder, steer\n", "line 3"),
        (b'team\n"Apex\nBrake\n', "quotation mark"),
        ("team\nВираж\n".encode("cp1251"), "UTF-8"),
    ],
)
def test_a_bad_roster_is_explained(tmp_path, content, words):
    (tmp_path / "roster").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_roster(tmp_path / "roster")


@given(st.text('team,;"\n\r\t Ü\0\x1b', max_size=40))
def test_any_roster_gives_sound_names_or_an_explanation(tmp_path, text):
    (tmp_path / "roster").write_bytes(f"team\n{text}".encode())
    try:
        names = read_roster(tmp_path / "roster")
    except InputError as error:
        assert "roster" in str(error)
    else:
        assert names and names == list(map(team_name, names))


@pytest.mark.parametrize("name", ["", " ", "x" * 61, "a\x1b[2J", "a\u202eb", "APEX", " ａｐｅｘ"])
def test_a_name_that_is_blank_unprintable_or_taken_is_refused(tmp_path, name):
    database = Database(tmp_path / "board.db", create=True)
    add_team(database, "Apex")
    with pytest.raises(InputError):
        add_team(database, name)


def test_after_the_deadline_only_a_repeat_is_acknowledged_until_it_is_extended(server):
    client = server.team("Apex")
    client.upload(pioneer(1.0))
    assert "2001-05-31T21:59:00Z" in server.pursuit("board", "deadline", "2001-05-31T23:59+02:00").stdout
    with pytest.raises(Rejected, match="passed at 2001-05-31T21:59:00Z"):
        client.upload(pioneer(1.2))
    assert client.upload(pioneer(1.0))["duplicate"]
    server.pursuit("board", "deadline", "2999-01-01T00:00Z", "--assignment", "pioneer")
    assert not client.upload(pioneer(1.2))["duplicate"] and server.boards()[0]["deadline"] == "2999-01-01T00:00:00Z"


@pytest.mark.parametrize("text", ["2030-05-31", "tomorrow", "2030-02-30T12:00"])
def test_a_deadline_needs_a_date_and_a_time(text):
    with pytest.raises(InputError, match="a date and a time"):
        parse_time(text)


def test_a_hidden_run_gives_way_to_the_next_best_and_stays_hidden_when_sent_again(server):
    apex, brake = server.team("Apex"), server.team("Brake")
    for client, speed in ((apex, 0.8), (brake, 1.0), (apex, 1.2)):
        client.upload(pioneer(speed))
    server.pursuit("board", "hide", 3)
    apex.upload(pioneer(1.2))
    assert server.ranking() == [(1, "Brake"), (2, "Apex")]
    assert [run["run"] for run in server.get("api/teams/1")["runs"]] == [1]
    assert [run["label"] for run in server.get("api/boards/1/race")["runs"]] == ["Brake", "Apex"]
    assert "hidden" in server.pursuit("board", "runs", "--all").stdout
    server.pursuit("board", "unhide", 3)
    assert server.ranking() == [(1, "Apex"), (2, "Brake")]
    assert server.pursuit("board", "hide", 4).returncode == 2


def test_an_export_keeps_names_as_text_and_a_ranked_record_can_be_had_back(server):
    data = pioneer(1.2)
    server.team('=1+1,"赤"').upload(data)
    server.pursuit("board", "export", "--out", "marks.csv")
    with open(server.folder / "marks.csv", encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["team"], row["rank"]) == ('\'=1+1,"赤"', "1")
    assert float(row["time_s"]) == honest("pioneer", speed=1.2).result.time_s
    server.pursuit("board", "record", row["run"], "--out", "run.json.gz")
    assert (server.folder / "run.json.gz").read_bytes() == data
    assert "own file" in server.pursuit("board", "export", "--out", server.file).stderr


def test_a_backup_made_during_uploads_is_whole_and_can_be_served(server, serve):
    server.team("Apex").upload(pioneer(1.2))
    clients, data = [server.team(f"Team {number}") for number in range(12)], pioneer(1.0)
    with ThreadPoolExecutor(1) as pool:
        pool.map(lambda client: client.upload(data), clients)
        assert server.pursuit("board", "backup", "copy.db").returncode == 0
    copy = Database(server.folder / "copy.db")
    assert copy.row("PRAGMA integrity_check")[0] == "ok"
    ranking = serve("--assignment", "pioneer", "--db", copy.path).ranking()
    assert ranking[0] == (1, "Apex") and len(ranking) == copy.row("SELECT count(*) FROM traces")[0]


def test_a_database_of_version_1_still_opens_and_takes_uploads(serve, tmp_path):
    with closing(sqlite3.connect(tmp_path / "leaderboard.db")) as connection:
        connection.executescript((ROOT / "test" / "data" / "leaderboard-version-1.sql").read_text(encoding="utf-8"))
    server = serve("--assignment", "pioneer")
    assert server.database.row("PRAGMA journal_mode")[0] == "wal"
    assert server.ranking() == [(1, "Apex"), (2, "赤い彗星")]
    assert server.boards()[0]["deadline"] == "2999-01-01T00:00:00Z"
    assert len(server.get("api/boards/1/race")["runs"]) == 2
    assert server.request("api/team", token="pl_revoked")[0] == 401
    assert Client(Login(server.address, "pl_sample")).upload(pioneer(1.2))["team"] == "Apex"


@pytest.mark.parametrize(
    ("script", "words"),
    [("CREATE TABLE grades (x)", "another program's"), ("PRAGMA user_version = 99", "Upgrade pursuit_lab")],
)
def test_a_foreign_or_later_database_is_left_untouched(tmp_path, script, words):
    path = tmp_path / "other.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
    before = path.read_bytes()
    with pytest.raises(PursuitError, match=words):
        Database(path, create=True)
    assert path.read_bytes() == before


def test_a_missing_or_damaged_file_is_named(tmp_path):
    (tmp_path / "damaged.db").write_text("This is no database. " * 20)
    for name in ("missing.db", "damaged.db"):
        done = pursuit("team", "list", "--db", tmp_path / name)
        assert done.returncode == 2 and name in done.stderr and "Traceback" not in done.stderr
