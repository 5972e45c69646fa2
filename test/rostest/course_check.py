#!/usr/bin/env python3
"""The test node of course.xml: the evaluator must report a finished run."""

import json
import time
import unittest

import rosnode
import rospy
import rostest
from std_msgs.msg import String

from pursuit_lab.judge.record import load_record

START_S = 90


class Course(unittest.TestCase):
    def wait_for_result(self):
        results, began, controller_gone = [], time.monotonic(), None
        rospy.Subscriber("pursuit/result", String, results.append)
        while not results:
            time.sleep(0.5)
            self.assertFalse(rospy.is_shutdown(), "the simulator stopped before there was a result")
            alive = set(rosnode.get_node_names())
            if time.monotonic() - began > START_S and not {"/controller", "/evaluator"} <= alive:
                controller_gone = controller_gone or time.monotonic()
                self.assertLess(time.monotonic() - controller_gone, 20, f"a node has died; alive: {sorted(alive)}")
        return json.loads(results[0].data)

    def test_the_controller_finishes_the_course(self):
        result = self.wait_for_result()
        self.assertEqual(result["outcome"], "finished", result["detail"])
        record = load_record(result["record"])
        self.assertEqual(record.simulator, rospy.get_param("simulator/sim"))
        self.assertEqual(record.result.time_s, result["time_s"])


if __name__ == "__main__":
    rospy.init_node("course_check")
    rostest.rosrun("pursuit_lab", "course", Course)
