"""Teams that sent the same commands, and a backup that does not fit."""

import json
import resource
from functools import partial

import pytest
from support.leaderboard import honest, packed
from support.runs import pursuit

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.official import Course
from pursuit_lab.leaderboard.copies import same_commands
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.runs import set_hidden, store_run
from pursuit_lab.leaderboard.teams import add_team, find_team

pytestmark = pytest.mark.slow


def board_with(folder, runs):
    database = Database(folder / "board.db", create=True)
    for at, (team, record) in enumerate(runs.items()):
        add_team(database, team)
        assignment = load_assignment(record.scenario.assignment)
        store_run(database, find_team(database, team)["id"], assignment, record, packed(record), at)
    return database


def test_the_same_commands_are_pointed_out_unless_they_are_the_starters_or_a_listed_sets(tmp_path):
    own, starters = honest("pioneer", speed=1.13), honest("pioneer")
    listed = honest("gem", k_x=0.5, k_y=0.05, k_v=0.5, k_theta=0.8)
    runs = {"Author": own, "A": starters, "B": starters, "C": listed, "D": listed, "Copier": own}
    database = board_with(tmp_path, {**runs, "Alone": honest("pioneer", speed=1.14)})
    (found,) = json.loads(pursuit("board", "copies", "--json", "--db", database.path).stdout)["copies"]
    assert (found["teams"], found["runs"], found["compared"]) == (["Author", "Copier"], [1, 6], True)
    assert "Author, Copier sent the same pioneer commands" in pursuit("board", "runs", "--db", database.path).stderr
    set_hidden(database, 6, True)
    assert same_commands(database, Course()) == []


def test_a_backup_that_does_not_fit_names_the_copy_and_not_the_leaderboard(tmp_path):
    database = board_with(tmp_path, {"A": honest("pioneer")})
    little_room = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (50_000, 50_000))
    done = pursuit("board", "backup", tmp_path / "full/copy.db", "--db", database.path, preexec_fn=little_room)
    assert done.returncode == 2 and "full/copy.db" in done.stderr and "board.db" not in done.stderr
    assert list((tmp_path / "full").iterdir()) == []
