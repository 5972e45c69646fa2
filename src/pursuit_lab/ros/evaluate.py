"""Judge the next run: print its result, publish it on /pursuit/result, and save its record.

Exit status: 0 finished, 1 it ran and did not finish, 2 nothing could be judged.
With --upload, a finished run gives the status of pursuit upload.
"""

from __future__ import annotations

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import rospy
from std_msgs.msg import String

from pursuit_lab.cli import _evaluating
from pursuit_lab.judge.record import Record
from pursuit_lab.ros import node
from pursuit_lab.ros.playback import judge_next_run


def evaluate(args: argparse.Namespace) -> int:
    _evaluating.check_beforehand(args)
    node.join("evaluator", args.timeout)
    results = rospy.Publisher(node.RESULT, String, queue_size=1, latch=True)
    while True:
        print("Waiting for a run. Start one with: rosrun pursuit_lab main.py")
        run, record = judge_next_run(args.timeout)
        status = _evaluating.conclude(record, args, partial(_announce, results, run, record))
        if not args.keep_going:
            return status


def _announce(results: Any, run: int, record: Record, path: Path) -> None:
    node.wait_for_listener(results)
    results.publish(json.dumps({**record.result.to_dict(), "run": run, "record": str(path.resolve())}))


def main() -> int:
    parser = node.node_parser(__doc__)
    _evaluating.add_arguments(parser)
    return node.run_node(parser, evaluate)
