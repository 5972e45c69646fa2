"""Nonlinear programmes, stated with CasADi and solved by IPOPT."""

from __future__ import annotations

import os
import signal
import threading
from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from pursuit_lab.errors import InputError, require

FOUND = ("Solve_Succeeded", "Solved_To_Acceptable_Level")


class NoSolutionError(InputError):
    """The solver ended without one. Most often there is none."""


def load_casadi(purpose: str) -> Any:
    # The matrices are too thin to gain from threads, which spin against each other on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return require("casadi", purpose)


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Ctrl-C takes effect when the block ends. Inside a solver it would pass for a failure to converge."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before or signal.SIG_DFL)
        if heard:
            signal.raise_signal(signal.SIGINT)


class Programme:
    """Variables and constraints are columns, so that a whole lap's worth is one expression."""

    def __init__(self, purpose: str):
        self.casadi = load_casadi(purpose)
        self._variables: list[Any] = []
        self._constraints: list[Any] = []
        self._numbers: dict[str, list[np.ndarray]] = {name: [] for name in ("x0", "lbx", "ubx", "lbg", "ubg")}
        self._solution: Any = None

    def variable(self, guess: Any, low: Any = -np.inf, high: Any = np.inf, scale: float = 1.0) -> Any:
        """A column as long as `guess`. The solver works best if `scale` is about as much as it varies."""
        symbol = self.casadi.MX.sym("variable", len(guess))
        self._variables.append(symbol)
        self._note(len(guess), scale, x0=guess, lbx=low, ubx=high)
        return symbol * scale

    def require(self, value: Any, low: Any = -np.inf, high: Any = np.inf) -> None:
        self._constraints.append(self.casadi.vec(value))
        self._note(value.numel(), 1.0, lbg=low, ubg=high)

    def minimise(self, cost: Any, iterations: int = 500, **options: Any) -> None:
        """`options` are IPOPT's."""
        casadi = self.casadi
        numbers = {name: np.concatenate(parts) for name, parts in self._numbers.items()}
        if (numbers["lbx"] > numbers["ubx"]).any():
            raise NoSolutionError("there is no room")
        problem = {"x": casadi.vertcat(*self._variables), "f": cost, "g": casadi.vertcat(*self._constraints)}
        ipopt = {"print_level": 0, "sb": "yes", "max_iter": iterations, "tol": 1e-5, "mu_init": 1e-3, **options}
        quiet = {"print_time": False, "show_eval_warnings": False}
        solver = casadi.nlpsol("solver", "ipopt", problem, {**quiet, "ipopt": ipopt})
        self._solution = solver(**numbers)["x"]
        status = solver.stats()["return_status"]
        if status in ("NonIpopt_Exception_Thrown", "User_Requested_Stop"):  # how CasADi reports Ctrl-C
            raise KeyboardInterrupt
        if status not in FOUND:
            raise NoSolutionError(f"IPOPT ended with {status}")

    def value(self, expression: Any) -> np.ndarray:
        evaluate = self.casadi.Function("value", [self.casadi.vertcat(*self._variables)], [expression])
        return np.array(evaluate(self._solution)).ravel()

    def _note(self, count: int, scale: float, **numbers: Any) -> None:
        for name, values in numbers.items():
            self._numbers[name].append(np.broadcast_to(np.asarray(values, dtype=float), count) / scale)
