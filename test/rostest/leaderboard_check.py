#!/usr/bin/env python3
"""The test node of leaderboard.test: the lap that evaluate.py uploads must be on a real server's board."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
import urllib.request

import rospy
import rostest

from pursuit_lab.judge.record import load_record
from pursuit_lab.judge.verification import METHODS

PURSUIT = [sys.executable, "-m", "pursuit_lab"]


class Leaderboard(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.record, database = os.path.join(folder.name, "run.json.gz"), os.path.join(folder.name, "board.db")
        self.token = subprocess.check_output([*PURSUIT, "team", "add", "Apex", "--db", database], text=True).strip()
        server = subprocess.Popen([*PURSUIT, "serve", "--db", database, "--port", "0"], stdout=subprocess.PIPE)
        self.addCleanup(server.communicate)
        self.addCleanup(server.terminate)
        self.address = server.stdout.readline().decode().split()[-1]

    def test_the_uploaded_lap_is_on_the_board(self):
        evaluator = subprocess.run(
            ["rosrun", "pursuit_lab", "evaluate.py", "--upload", "--out", self.record],
            env={**os.environ, "PURSUIT_SERVER": self.address, "PURSUIT_TOKEN": self.token},
            capture_output=True,
            text=True,
        )
        self.assertEqual(evaluator.returncode, 0, evaluator.stdout + evaluator.stderr)
        self.assertIn("Apex has rank 1 of 1", evaluator.stdout)

        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{self.address}/api/boards") as reply:
            (board,) = json.load(reply)["boards"]
        record, simulator = load_record(self.record), rospy.get_param("simulator/sim")
        self.assertEqual((board["simulator"], board["method"]), (simulator, METHODS[simulator]))
        self.assertEqual(board["rules_hash"], record.scenario.rules_hash)
        ranked = [(entry["team"], entry["time_s"]) for entry in board["entries"]]
        self.assertEqual(ranked, [("Apex", record.result.time_s)])


if __name__ == "__main__":
    rospy.init_node("leaderboard_check")
    rostest.rosrun("pursuit_lab", "leaderboard", Leaderboard)
