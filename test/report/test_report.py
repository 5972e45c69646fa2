"""The report's words, numbers and files. test_page.py opens it in a browser."""

from functools import lru_cache

import numpy as np
import pytest
from matplotlib.image import imread
from support.runs import ROOT, controller_file, drive, pursuit, pursuit_json

from pursuit_lab.cli import main
from pursuit_lab.report import summary, timeline
from pursuit_lab.report.plots import Line, plots_of, thinned
from pursuit_lab.report.replay import replay_data
from pursuit_lab.report.write import write_report


@lru_cache(maxsize=None)
def gem(speed):
    return drive("gem", settings={"speed": speed})


def test_the_time_lost_along_the_lap_ends_at_the_gap_between_the_times():
    slow, fast = gem(12), gem(14)
    gap_s = slow.result.time_s - fast.result.time_s
    assert timeline.time_lost(slow, fast)[1][-1] == pytest.approx(gap_s, abs=0.02)
    assert f"b was fastest in {fast.result.time_s:.2f} s, {gap_s:.2f} s ahead of a" in summary.verdict(
        [slow, fast], "ab"
    )


def test_runs_on_different_tracks_are_not_ranked():
    records = [gem(12), drive("pioneer")]
    assert "do not compare" in summary.verdict(records, "ab")
    assert not any(plot.title.startswith("Time lost") for plot in plots_of(records))


def test_saturated_commands_and_sliding_tyres_are_shaded():
    record = gem(22)
    shades = {shade.kind: shade.stretches for shade in plots_of([record])[1].shades}
    assert np.diff(shades["saturated"]).sum() == pytest.approx(record.result.saturated_steps, abs=5)
    assert shades["sliding"][-1, 1] == record.result.steps
    assert [shade.kind for shade in plots_of([gem(12)])[1].shades if shade.kind == "sliding"] == []


def test_thinning_loses_no_spike():
    values = np.zeros(50_001)
    values[[777, 31_313]] = 5, -3
    line = thinned(Line(0, "", "actual", np.arange(len(values)), values), 1000)
    assert len(line.rows) <= 1002 and {777, 31_313, 50_000} <= set(line.rows)


def test_what_a_lane_follower_sees_and_pursues_is_put_on_the_road():
    data = replay_data([drive("duckiebot")])
    run = data["runs"][0]
    goals = np.array(next(mark["xy"] for mark in run["marks"] if mark["name"] == "goal"))
    driven = np.reshape(run["xy"], (-1, 2))
    assert np.median(np.linalg.norm(goals[:, None] - driven, axis=2).min(axis=1)) < 0.03
    yellow = np.reshape([value for view in run["seen"]["segments"] for value in view.get("yellow", [])], (-1, 2))
    assert np.median(np.linalg.norm(yellow[::20, None] - driven, axis=2).min(axis=1)) == pytest.approx(0.12, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("step", ["raise ValueError", "return None", "return 1e300, -1e300"])
def test_a_run_that_goes_wrong_at_once_has_a_report_too(tmp_path, step):
    record = drive("f1tenth", controller_file(tmp_path, f"self.task.log('$\\\\x$', 1e308)\n{step}"))
    for name in ("run.html", "run.svg"):
        write_report([record], tmp_path / name)
        assert record.result.outcome.replace("_", " ") in (tmp_path / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_run_ends_by_printing_the_path_of_its_report_which_is_under_2_mb(tmp_path):
    done = pursuit("run", "gem", "--report", "lap.html", "--out", "lap.json.gz", cwd=tmp_path)
    assert done.stdout.splitlines()[-1] == f"Report: {tmp_path / 'lap.html'}"
    assert (tmp_path / "lap.html").stat().st_size < 2e6

    gem(22).save(tmp_path / "fast.json")
    said = pursuit_json("report", "lap.json.gz", "fast.json", "--out", "both.png", cwd=tmp_path)
    assert said["verdict"].startswith("1 of 2 runs finished: lap") and said["runs"][1]["hints"][0]["tag"] == "too-fast"
    assert imread(tmp_path / "both.png").std() > 0.05


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("RUN --out x.docx", ".html"),
        ("RUN " * 13, "1 to 12 runs"),
        ("none.json", "none.json"),
        ("RUN --out .", "folder"),
    ],
)
def test_a_bad_request_is_named(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    record = str(ROOT / "test" / "data" / "record-format-1.json")
    assert main(["report", *(record if word == "RUN" else word for word in words.split())]) == 2
    assert cause in capsys.readouterr().err


def test_runs_are_ranked_by_the_figure_that_the_board_ranks_by():
    slow, quick = (drive("duckiebot", settings={"speed": speed}) for speed in (0.1, 0.6))
    lead_m = quick.result.scores["lane_distance_m"] - slow.result.scores["lane_distance_m"]
    verdict = summary.verdict([slow, quick], "ab")
    assert "b was best, with a lane distance of" in verdict and f"{lead_m:.2f} m ahead of a" in verdict


def test_a_start_just_behind_the_line_loses_no_lap_and_is_warned_of():
    on_it = drive("f1tenth", laps=1)
    behind = drive(
        "f1tenth", laps=1, start=on_it.scenario.scene.track.pose_at(-0.3 % on_it.scenario.scene.track.length)
    )
    assert abs(timeline.time_lost(behind, on_it)[1]).max() < 0.5 > abs(timeline.time_lost(on_it, behind)[1]).max()
    assert summary.verdict([on_it, behind], "ab").endswith("Take care: they differ in their start.")
    heavy = drive("f1tenth", laps=1, settings={"friction": 1.1})
    assert summary.verdict([on_it, heavy], "ab").endswith("Take care: they differ in their vehicle.")
