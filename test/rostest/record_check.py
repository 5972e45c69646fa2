#!/usr/bin/env python3
"""The test node of record.test."""

import json
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import rospy
import rostest
from nav_msgs.msg import Odometry
from scipy.spatial import cKDTree

from pursuit_lab.track.io.read import load_track
from pursuit_lab.track.shape import resampled


class Record(unittest.TestCase):
    def start(self, *words):
        process = subprocess.Popen(["rosrun", "pursuit_lab", *words], stdout=subprocess.PIPE, text=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.terminate)
        return process

    def record_a_lap_and_a_bit(self, file, length_m):
        recorder = self.start("record.py", file)
        self.assertIn("Recording", recorder.stdout.readline())
        speeds = []
        rospy.Subscriber("odom", Odometry, lambda odom: speeds.append(odom.twist.twist.linear.x))
        driver = self.start("main.py")
        while sum(speeds) * 0.01 < 1.3 * length_m:  # in lockstep, there is a message for each step of 0.01 s
            self.assertIsNone(driver.poll(), "the controller ended before it had driven a lap")
            time.sleep(0.1)
        recorder.send_signal(signal.SIGINT)
        self.assertEqual(recorder.wait(), 0)
        driver.terminate()

    def test_a_recorded_lap_is_driven_from_its_file(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        file, course = str(Path(folder.name) / "lap.csv"), load_track("hall_circuit")
        self.record_a_lap_and_a_bit(file, course.length)

        lap = load_track(file)
        self.assertTrue(lap.closed)
        self.assertAlmostEqual(lap.length / course.length, 1, delta=0.02)
        self.assertLess(cKDTree(resampled(course, 0.02).xy).query(lap.xy)[0].max(), 0.3)
        self.assertGreater(max(lap.speeds), 4)

        words = ["run", "f1tenth", "--track", file, "--sim", rospy.get_param("simulator/sim"), "--laps", "1", "--json"]
        result = json.loads(
            subprocess.run([sys.executable, "-m", "pursuit_lab", *words], stdout=subprocess.PIPE).stdout
        )
        self.assertEqual(result["outcome"], "finished", result["detail"])
        self.assertLess(result["mean_error_m"], 0.1)


if __name__ == "__main__":
    rospy.init_node("record_check")
    rostest.rosrun("pursuit_lab", "record", Record)
