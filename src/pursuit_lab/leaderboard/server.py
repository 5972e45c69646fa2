"""The application on waitress, which reads each request whole before it takes up a thread."""

from __future__ import annotations

import logging
import signal
import sys
from typing import Mapping

import waitress

from pursuit_lab.course.official import Course
from pursuit_lab.errors import InputError
from pursuit_lab.lab.hosting import application
from pursuit_lab.leaderboard.admission import PLACES
from pursuit_lab.leaderboard.app import Policy, create_app
from pursuit_lab.leaderboard.database import Database

MAX_CONNECTIONS = 400  # each may hold a temporary file too, and 1024 open files is a common limit


def serve(
    database: Database, course: Course, policy: Policy, host: str, port: int, lab: Mapping[str, bytes] | None = None
) -> None:
    """Run until Ctrl-C or SIGTERM. The first line of standard output ends with the address. `lab` is its built site."""
    for name in course.assignments:  # a mistake in a file shows now, not at the first upload
        scenario = course.scenario(name, 0)
        scenario.rules.judge(scenario.scene)
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sys.setswitchinterval(0.001)  # or each read from a socket waits 5 ms for the thread that is checking
    app = create_app(database, course, policy)
    try:
        server = waitress.create_server(
            application(lab, "/lab", app) if lab else app,
            host=host,
            port=port,
            threads=PLACES * max(policy.checkers, 1) + 4,  # the rest serve the page, and tell uploads when to come back
            connection_limit=MAX_CONNECTIONS,
            max_request_body_size=2 * policy.max_bytes,  # up to here, the application's refusal is the clearer one
            recv_bytes=1 << 18,
            channel_timeout=30,
            cleanup_interval=10,
            asyncore_use_poll=True,
            ident="pursuit",
        )
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or "there is no such address here"
        raise InputError(f"Cannot listen on {host}, port {port}: {why}. Choose another --host or --port.") from error
    several = getattr(server, "effective_listen", None)  # a name may stand for an IPv4 and an IPv6 address
    address, port = several[0] if several else (server.effective_host, server.effective_port)
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit())
    shown = f"[{address}]" if ":" in address else address
    print(f"Ranking {', '.join(course.assignments)} at http://{shown}:{port}", flush=True)
    if lab:
        print(f"The lab is at http://{shown}:{port}/lab/", flush=True)
    server.run()
