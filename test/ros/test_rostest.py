import pytest
from support.runs import wrong_way_file

pytestmark = pytest.mark.ros


@pytest.mark.parametrize(("assignment", "reference"), [("pioneer", "turn_and_pursue"), ("gem", "pd")])
def test_at_the_same_time_the_reference_passes_and_steering_the_wrong_way_fails(ros, assignment, reference):
    good = ros.rostest(f"{assignment}.test")
    bad = ros.rostest(f"{assignment}.test", controller=wrong_way_file(ros.folder, reference).name)
    text = good.succeeds()
    assert "TESTS: 1" in text and "RESULT: SUCCESS" in text
    assert bad.wait() != 0 and "!= 'finished'" in bad.text


def test_a_test_node_that_dies_before_its_first_test_is_a_failure(ros):
    (ros.folder / "rosnode.py").write_text("raise SystemExit(0)")  # only the test node imports it
    dead = ros.start("bash", "-c", "PYTHONPATH=$PWD:$PYTHONPATH rostest pursuit_lab pioneer.test sim:=builtin")
    assert dead.wait() != 0 and "did not generate test results" in dead.text
