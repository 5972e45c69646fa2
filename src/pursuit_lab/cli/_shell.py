"""How every command meets the shell: short errors, exit statuses, and a standard output that holds only JSON."""

from __future__ import annotations

import argparse
import os
import re
import sys
from contextlib import contextmanager, redirect_stdout
from typing import Any, Callable, Iterator, NoReturn

from pursuit_lab.errors import PursuitError


class Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self._negative_number_matcher = re.compile(r"^-\.?\d")  # argparse takes -1e-3 for an option

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See: {self.prog} --help\n")


def exit_status(program: str, command: Callable[[], int]) -> int:
    """Run a command. What the user can mend is one message and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        return command()
    except PursuitError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"{program}: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 141


@contextmanager
def prints_to_stderr(enabled: bool = True) -> Iterator[None]:
    """Send whatever is printed meanwhile, by Python, C or a child process, to standard error."""
    if not enabled:
        yield
        return
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def print_json(value: Any) -> None:
    import json

    print(json.dumps(value, allow_nan=False))
