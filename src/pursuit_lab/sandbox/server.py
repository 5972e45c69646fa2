"""The sandbox's first process. It never runs the student's code, but forks a fresh guest when the last has retired."""

from __future__ import annotations

import builtins
import gc
import importlib
import json
import os
import site
import sys
from contextlib import suppress
from typing import IO, NoReturn

from pursuit_lab.sandbox import wire
from pursuit_lab.sandbox.confine import forbid_processes
from pursuit_lab.sandbox.guest import Guest, no_input, reply_to
from pursuit_lab.sandbox.leftovers import Leftovers
from pursuit_lab.sandbox.threads import Scheduler

RETIRED = 75  # a guest's exit status when it has made way for the next
MAX_NAMES_BYTES = 1_000_000


def serve() -> NoReturn:
    # The student's code gets an empty standard input, and both of its outputs go to standard error.
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    site.setquit()
    builtins.input = no_input
    guest = Guest()
    scheduler = Scheduler(guest.clock)
    kind, size = wire.HEADER.unpack(requests.read(wire.HEADER.size))
    greeting = reply_to(guest, kind, requests.read(size))  # to `begin`
    leftovers = Leftovers(os.getcwd())
    if not hasattr(os, "fork"):  # the host then starts a new sandbox in place of each guest that retires
        _answer(guest, scheduler, leftovers, requests, replies, greeting)
        os._exit(RETIRED)
    own = {name.partition(".")[0] for name in os.listdir()} - sys.modules.keys()
    while True:
        gc.freeze()  # or the guest's collector would touch, and so copy, every page
        known = set(sys.modules)
        try:
            heard, told = os.pipe()
            pid = os.fork()
        except OSError as error:
            print(f"no new process: {error.strerror}", file=sys.stderr)
            os._exit(wire.CANNOT_FORK)
        if not pid:
            os.close(heard)
            forbid_processes()
            _answer(guest, scheduler, leftovers, requests, replies, greeting)
            with suppress(Exception), open(told, "w") as pipe:
                json.dump([name for name in list(sys.modules) if name not in known], pipe)
            os._exit(RETIRED)
        os.close(told)
        with open(heard, "rb") as file:
            names = file.read(MAX_NAMES_BYTES)
        status = os.waitpid(pid, 0)[1]
        code = os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status)
        if code != RETIRED:
            os._exit(1 if code == wire.CANNOT_FORK else code)
        guest.compile()
        if _preload(names, own):
            leftovers.mark()
        greeting = wire.frame(wire.FRESH, b"")


def _answer(
    guest: Guest, scheduler: Scheduler, leftovers: Leftovers, requests: IO[bytes], replies: IO[bytes], reply: bytes
) -> None:
    """Returns when the guest is to retire. When the host is done, it ends the process."""
    leftovers.mark_settings()
    guest.scheduler, used = scheduler, False
    while True:
        replies.write(reply)
        replies.flush()
        header = requests.read(wire.HEADER.size)
        if not header:
            _flush_prints()
            os._exit(0)  # without waiting for the student's threads
        kind, size = wire.HEADER.unpack(header)
        payload = requests.read(size)
        if kind == wire.LOAD and used:
            guest.unload()
        if kind == wire.RETIRE or (kind == wire.LOAD and used and leftovers.found()):
            _flush_prints()
            return
        used = True
        scheduler.calls += 1
        reply = reply_to(guest, kind, payload)
        scheduler.calls += 1


def _flush_prints() -> None:
    for stream in (sys.__stdout__, sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()  # type: ignore[union-attr]


def _preload(names: bytes, own: set[str]) -> bool:
    """Import the libraries that the last guest did, which the next then gets for nothing. Says whether there were any.

    The student's folder is not on this process's path. A library that has the name of one of their files is not kept.
    """
    count = len(sys.modules)
    with suppress(ValueError, TypeError):
        for name in map(str, json.loads(names)):
            if name.partition(".")[0] not in own and "__main__" not in name:
                with suppress(BaseException):
                    importlib.import_module(name)
    for name in [name for name in sys.modules if name.partition(".")[0] in own]:
        del sys.modules[name]
    _flush_prints()
    return len(sys.modules) != count
