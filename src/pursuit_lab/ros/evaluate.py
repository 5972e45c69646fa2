"""Judge the next run: print its result, publish it on /pursuit/result, and save its record.

Exit status: 0 finished, 1 it ran and did not finish, 2 nothing could be judged.
With --upload, a finished run gives the status of pursuit upload.
"""

from __future__ import annotations

import argparse
import json
import sys
import time
from pathlib import Path

import rospy
from std_msgs.msg import String

from pursuit_lab.errors import PursuitError
from pursuit_lab.files import check_writable
from pursuit_lab.leaderboard.client import Rejected, describe, upload_file
from pursuit_lab.leaderboard.login import find_login
from pursuit_lab.ros import node
from pursuit_lab.ros.playback import judge_next_run

LINGER_S = 1.0  # for the result to reach its subscribers


def evaluate(args: argparse.Namespace) -> int:
    check_writable(args.out or "runs/run.json.gz")
    if args.upload:
        try:
            find_login(args.server)
        except PursuitError as error:  # there is time to log in while the vehicle drives
            print(f"The upload will fail as things stand. {error}", file=sys.stderr)
    node.join("evaluator", args.timeout)
    results = rospy.Publisher(node.RESULT, String, queue_size=1, latch=True)
    while True:
        print("Waiting for a run. Start one with: rosrun pursuit_lab main.py")
        run, record = judge_next_run(args.timeout)
        path = Path(
            args.out or f"runs/{Path(record.scenario.assignment).name}-{time.strftime('%Y%m%d-%H%M%S')}.json.gz"
        )
        print(record.result.summary())
        record.save(path)
        print(f"Saved {path}")
        node.wait_for_listener(results)
        results.publish(json.dumps({**record.result.to_dict(), "run": run, "record": str(path.resolve())}))
        time.sleep(LINGER_S)
        status = 0 if record.result.finished else 1
        if args.upload and record.result.finished:
            status = upload(path, args.server)
        elif args.upload:
            print("Not uploaded: only finished runs are ranked.")
        if not args.keep_going:
            return status


def upload(path: Path, server: str | None) -> int:
    try:
        print(describe(upload_file(path, server)))
    except PursuitError as error:
        print(f"Not on the board. {error}", file=sys.stderr)
        return 1 if isinstance(error, Rejected) else 2
    return 0


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("--out", metavar="RUN", help="the record's file (default: runs/ASSIGNMENT-TIME.json.gz)")
    parser.add_argument("--keep-going", action="store_true", help="judge run after run, until Ctrl-C")
    parser.add_argument("--upload", action="store_true", help="send each finished run to the leaderboard, once saved")
    parser.add_argument("--server", metavar="URL", help="its address (default: PURSUIT_SERVER, or pursuit login's)")
    return node.run_node(parser, evaluate)
