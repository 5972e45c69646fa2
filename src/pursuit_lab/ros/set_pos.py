"""Put the vehicle at rest at a pose, or with no options at the assignment's start. A lap in progress is void."""

from __future__ import annotations

import argparse

from pursuit_lab.errors import InputError
from pursuit_lab.ros import node


def set_pos(args: argparse.Namespace) -> int:
    if (args.x is None) != (args.y is None) or (args.x is None and args.theta is not None):
        raise InputError("Give both --x and --y, or no option at all for the start.")
    node.join("set_pos", args.timeout, anonymous=True)
    reply = node.place(to_start=True) if args.x is None else node.place(args.x, args.y, args.theta or 0.0)
    if not reply.success:
        raise InputError(reply.message)
    print(reply.message)
    return 0


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("--x", type=float, help="m")
    parser.add_argument("--y", type=float, help="m")
    parser.add_argument("--theta", "--yaw", type=float, help="the heading, rad (default: 0)")
    return node.run_node(parser, set_pos)
