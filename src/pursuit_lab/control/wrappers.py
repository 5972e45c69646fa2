"""What may go round a controller, such as the guardian. A wrapper is a module here that defines `WRAPPER`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Mapping, Protocol

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.control.task import Controller, Task

Columns = Mapping[str, np.ndarray]


class Relay(Protocol):
    """A wrapper split into an observation filter and a command filter, for a program that steps the run itself."""

    def show(self, seen: Any) -> Any:
        """What the program gets to see at this step."""

    def obey(self, command: Any) -> Any:
        """What the vehicle gets, when the program answers with this command."""


@dataclass(frozen=True)
class Wrapper:
    wrap: Callable[[Controller, Task], Controller]
    params: Mapping[str, Any]  # those that it reads, with their defaults
    account: Callable[[Columns, Columns], str] = lambda signals, trace: ""
    relay: Callable[[Task], Relay] | None = None  # needed only if it changes what its controller sees
    sensor: str = ""  # the kind that it needs, in place of the assignment's own. It then goes round all the others

    def relay_for(self, task: Task) -> Relay:
        return self.relay(task) if self.relay else _PlainRelay(self.wrap, task)


def find_wrapper(name: str) -> Wrapper:
    wrapper: Wrapper = plugins.find(plugins.WRAPPER, name).WRAPPER
    return wrapper


class _PlainRelay:
    """Stands for the controller inside a wrapper, and answers with the program's command."""

    def __init__(self, wrap: Callable[[Controller, Task], Controller], task: Task):
        self._wrapped = wrap(self, task)
        self._seen: Any = None
        self._command: Any = None

    def show(self, seen: Any) -> Any:
        self._seen = seen
        return seen

    def obey(self, command: Any) -> Any:
        self._command = command
        return self._wrapped.step(self._seen)

    def step(self, seen: Any) -> Any:
        return self._command
