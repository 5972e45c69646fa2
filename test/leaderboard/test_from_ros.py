"""From evaluate.py, under ROS's own Python and NumPy, to a server under this one."""

import pytest

pytestmark = pytest.mark.ros

SHORT_LAP = """
format: 1
vehicle: kart
track: line.csv
dt_s: 0.02
road_width_m: 4.5
reference: adaptive
rules: {kind: tracking}
"""


def test_the_rostest_puts_a_gazebo_lap_on_the_board(ros):
    text = ros.rostest("leaderboard.test").succeeds()
    assert "TESTS: 1" in text and "RESULT: SUCCESS" in text


@pytest.mark.parametrize(("sim", "method"), [("builtin", "replayed"), ("gazebo", "checked")])
def test_a_real_time_run_is_saved_when_the_upload_fails_and_accepted_afterwards(ros, serve, sim, method):
    (ros.folder / "line.csv").write_text("x,y\n0,0\n4,0\n7,1\n10,3\n")
    assignment = ros.folder / "short.yaml"
    assignment.write_text(SHORT_LAP)
    server = serve("--assignment", assignment)
    token = server.team("Apex").login.token
    ros.environment.update(PURSUIT_SERVER=server.address, PURSUIT_TOKEN="mistyped")
    ros.launch("simulation", assignment=assignment, sim=sim)
    evaluator = ros.node("evaluate.py", "--upload", "--out", "run.json.gz").expect("Waiting for a run")
    ros.node("main.py")
    assert evaluator.wait() == 2 and f"pursuit upload {ros.folder / 'run.json.gz'}" in evaluator.text
    assert f"is {method} and on the board" in server.pursuit("upload", "run.json.gz", token=token).stdout
