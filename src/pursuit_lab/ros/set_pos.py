"""Put the vehicle at rest at a pose, or with no options at the assignment's start. A lap in progress is void."""

from __future__ import annotations

import argparse
import threading
from concurrent import futures
from typing import Any, Callable

from pursuit_lab.errors import ComponentError, InputError, PursuitError
from pursuit_lab.ros import node


def set_pos(args: argparse.Namespace) -> int:
    if (args.x is None) != (args.y is None) or (args.x is None and args.theta is not None):
        raise InputError("Give both --x and --y, or no option at all for the start.")
    node.join("set_pos", args.timeout, anonymous=True)
    pose = dict(to_start=True) if args.x is None else dict(x=args.x, y=args.y, theta=args.theta or 0.0)
    reply = _within(args.timeout, lambda: node.place(**pose))
    if not reply.success:
        raise InputError(reply.message)
    print(reply.message)
    return 0


def _within(timeout_s: float, call: Callable[[], Any]) -> Any:
    """A service call has no timeout of its own."""
    outcome: futures.Future[Any] = futures.Future()

    def ask() -> None:
        try:
            outcome.set_result(call())
        except PursuitError as error:
            outcome.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        return outcome.result(timeout_s)
    except futures.TimeoutError:
        raise ComponentError(
            f"No answer within {timeout_s:g} s: Gazebo is paused. The vehicle will be placed when you press play."
        ) from None


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("--x", type=float, help="m")
    parser.add_argument("--y", type=float, help="m")
    parser.add_argument("--theta", "--yaw", type=float, help="the heading, rad (default: 0)")
    return node.run_node(parser, set_pos)
