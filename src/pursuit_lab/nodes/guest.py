"""The first process in a node's sandbox. It starts the bridge and the node, and passes on snapshots and events.

It speaks to the host in lines of JSON. The host trusts none of them, so a node gains nothing by taking it over.
"""

from __future__ import annotations

import ctypes
import importlib
import json
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any, Callable

_PR_SET_PDEATHSIG, _PR_SET_DUMPABLE, _PR_SET_CHILD_SUBREAPER = 1, 4, 36


def main() -> None:
    link, lock = socket.socket(fileno=int(sys.argv[1])), threading.Lock()
    link.set_inheritable(False)
    requests = map(json.loads, link.makefile("rb"))
    plan = next(requests)

    def tell(*event: Any) -> None:
        with lock:
            link.sendall(json.dumps(event).encode() + b"\n")

    _give_up_rights(plan["user"])
    bridge = None
    if plan["face"]:
        bridge = importlib.import_module(f"pursuit_lab.{plan['face']}").private_bridge(plan["offer"], tell)
    tell("ready", sorted(bridge.missing) if bridge else [])
    node = subprocess.Popen(
        ["sh", "-c", 'exec "$@"', "sh", *plan["command"]],  # so that a failure to start is an ordinary exit
        cwd=plan["folder"],
        env={**plan["environment"], "ROS_MASTER_URI": os.environ.get("ROS_MASTER_URI", "")},
        stdin=subprocess.DEVNULL,
        preexec_fn=lambda: _limit(plan["limits"]),
    )
    threading.Thread(target=_reap, args=(node.pid, tell), daemon=True).start()

    postings: list[Callable[[], None]] = []
    for kind, *content in requests:
        if kind == "snapshot" and bridge:
            postings = bridge.postings(content[0])
        elif kind == "topics" and bridge:
            tell("topics", bridge.nodes_topics())
        elif kind == "interrupt":
            with suppress(ProcessLookupError):
                os.kill(node.pid, signal.SIGINT)
        if postings:
            postings.pop(0)()
        tell("posted", len(postings))


def _give_up_rights(user: int | None) -> None:
    """No limit on processes binds root, so root becomes a user that nobody else is."""
    if user:
        with suppress(OSError):
            os.setgroups([])
            os.setgid(user)
            os.setuid(user)
    for option, value in ((_PR_SET_PDEATHSIG, signal.SIGKILL), (_PR_SET_DUMPABLE, 0), (_PR_SET_CHILD_SUBREAPER, 1)):
        ctypes.CDLL(None).prctl(*map(ctypes.c_ulong, (option, value, 0, 0, 0)))


def _limit(limits: dict[str, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it ignored
    for name, value in limits.items():
        with suppress(ValueError, OSError):
            resource.setrlimit(getattr(resource, name), (value, value))


def _reap(node: int, tell: Callable[..., None]) -> None:
    with suppress(ChildProcessError):
        while True:
            pid, status = os.wait()
            if pid == node:
                tell("exit", os.WEXITSTATUS(status) if os.WIFEXITED(status) else -os.WTERMSIG(status))


if __name__ == "__main__":
    try:
        main()
    except Exception:
        sys.excepthook(*sys.exc_info())
    if os.getpgrp() == os.getpid():  # without bubblewrap, nothing else would end the node
        os.killpg(0, signal.SIGKILL)
    os._exit(0)
