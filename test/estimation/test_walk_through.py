import re
import shlex

import pytest
from support.runs import ROOT

import pursuit_lab as pl
from pursuit_lab.cli import main
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.known_map import with_known_map
from pursuit_lab.judge.estimate import estimate_errors


@pytest.mark.parametrize("sim", ["builtin", pytest.param("gazebo", marks=pytest.mark.ros)])
def test_the_documented_commands_go_from_an_unknown_hall_to_a_lap(sim, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = re.search(r"```sh\n(.*?)```", (ROOT / "docs/lidar.md").read_text(encoding="utf-8"), re.S)[1].splitlines()
    for line in lines:
        words = shlex.split(line)[1:]
        words += ["--sim", sim] * (words[0] == "run") + ["--out", "lap.json.gz"] * (line == lines[-1])
        assert main(words) == 0, capsys.readouterr()
    assert "Warning" not in capsys.readouterr().err

    lap, real = pl.load_record("lap.json.gz"), pl.make("f1tenth-lidar").scenario
    assert lap.result.finished and lap.result.time_s < 17 and lap.simulator == sim
    assert estimate_errors(lap).mean() < 0.1
    assert (lap.scenario.scene.walls.segments == real.scene.walls.segments).all()

    backwards = real.starting_at(*real.scene.start[:2], real.scene.start.theta + 3.1)
    task = with_known_map(backwards, load_assignment("f1tenth-lidar"), "hall.yaml", None).task()
    assert task.walls is None and task.map.name == "hall"
    assert task.track.turns.sum() == pytest.approx(-real.scene.track.turns.sum())
