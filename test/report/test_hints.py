import re

import pytest
from support.runs import controller_file, drive, pursuit
from support.solutions import source_of

from pursuit_lab.judge.hints import hints_for

pytestmark = pytest.mark.slow


def tags(record):
    return {hint.tag for hint in hints_for(record)}


@pytest.mark.parametrize(
    "assignment", ["pioneer", "gem", "kart", "kart-reverse", "kart-home", "kart-park", "f1tenth", "duckiebot"]
)
def test_a_good_run_gets_no_hint(assignment):
    record = drive(assignment)
    assert hints_for(record) == [] and "limits" not in record.result.summary()


def test_too_fast_for_the_bend_names_a_speed_that_gets_round():
    record = drive("gem", settings={"speed": 22})
    first = hints_for(record)[0]
    assert not record.result.finished and first.tag == "too-fast" and first.t < record.trace["t"][-1]
    slower = drive("gem", settings={"speed": float(first.text.split("Slow to about ")[1].split()[0])})
    assert slower.result.finished and "too-fast" not in tags(slower)


def pursuer(folder, ahead_m, speed):
    return controller_file(
        folder,
        f"""
        track = self.task.track
        nearest = (((track.xy - (seen.x, seen.y)) ** 2).sum(axis=1)).argmin()
        x, y, _ = track.pose_at(track.s[nearest] + {ahead_m})
        left = math.cos(seen.theta) * (y - seen.y) - math.sin(seen.theta) * (x - seen.x)
        return {speed}, math.atan(2 * self.task.vehicle.wheelbase_m * left / {ahead_m} ** 2)
        """,
    )


@pytest.mark.parametrize(
    ("ahead_m", "speed", "expected", "absent"),
    [(0.3, 3.5, "oscillation", "corner-cutting"), (3.0, 2.5, "corner-cutting", "oscillation")],
)
def test_a_short_look_ahead_weaves_and_a_long_one_cuts_corners(tmp_path, ahead_m, speed, expected, absent):
    found = tags(drive("f1tenth", pursuer(tmp_path, ahead_m, speed), laps=1))
    assert expected in found and absent not in found


@pytest.mark.parametrize(("command", "title"), [("1, 5", "Steering saturated"), ("99, 0", "Speed command saturated")])
def test_each_command_saturates_on_its_own(tmp_path, command, title):
    hints = hints_for(drive("f1tenth", controller_file(tmp_path, f"return {command}")))
    assert [hint.title for hint in hints if hint.tag == "saturation"] == [title]


@pytest.mark.parametrize("speed", [17.5, 18, 19, 22])
@pytest.mark.parametrize("k_x", [0.1, 1.0])
def test_a_hint_on_speed_never_says_that_the_tyres_give_more_than_was_needed(speed, k_x):
    for hint in hints_for(drive("gem", settings={"speed": speed, "k_x": k_x, "k_v": 1.0})):
        for needed, given in re.findall(r"needs ([\d.]+) .* tyres (?:give|only) ([\d.]+)", hint.text):
            assert float(needed) > float(given), hint.text
        for driven, advised in re.findall(r"at ([\d.]+) m/s\b.*Slow to about ([\d.]+)", hint.text):
            assert float(advised) < float(driven), hint.text


@pytest.mark.parametrize(
    ("name", "edits", "tag"),
    [
        ("gem", ("k_y * delta_y +", "-k_y * delta_y +"), "steered-away"),
        ("gem", ("wrap_angle(theta_ref - seen.theta)", "theta_ref - seen.theta"), "angle-wrap"),
        ("pioneer", ("RADPS), bearing)", "RADPS), -bearing)"), "never-moved"),
        ("f1tenth-lidar", ("theta + turn", "theta - turn"), "lost"),
        ("kart-park", ("0.05 + out", "-0.05 + out"), "unknown"),
    ],
)
def test_a_failed_run_gets_one_hint_and_it_is_about_the_failure(tmp_path, name, edits, tag):
    (tmp_path / "controller.py").write_text(source_of(name, "reference", *edits), encoding="utf-8")
    assert [hint.tag for hint in hints_for(drive(name, tmp_path / "controller.py"))] == [tag]


def test_the_report_of_a_graded_run_shows_the_graders_cause(tmp_path):
    (tmp_path / "controller.py").write_text(source_of("f1tenth", "reference", "2.0 * left", "-2.0 * left"))
    assert pursuit("grade", "f1tenth", tmp_path, "--report", tmp_path / "run.html").returncode == 1
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert re.findall(r'class="hint" data-tag="(.*?)"', page) == ["turn-sign"] and "a sign is reversed" in page
