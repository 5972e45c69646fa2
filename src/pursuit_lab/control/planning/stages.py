"""An optimal control problem as a chain of like stages, solved by Fatrop.

Fatrop is an interior-point solver that factorises such a chain by a Riccati recursion, in a time linear in its length
(Vanroye et al., "FATROP: A Fast Constrained Optimal Control Problem Solver", 2023). The derivatives are worked out for
one stage and laid along the diagonal, so setting a chain up costs little more than one stage does.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.errors import ComponentError
from pursuit_lab.nonlinear import interrupts_deferred

MOST_ITERATIONS = 150
FEASIBLE = 2e-3  # in the problem's own scaled units


class Stage(NamedTuple):
    """Expressions of CasADi's SX. `unknowns` begins with the state, and `after` is the next stage's state."""

    unknowns: Any
    figures: Any  # what differs from stage to stage, and is known
    after: Any
    equations: Any  # held at 0
    inequalities: Any  # held at or below 0
    cost: Any


class Answer(NamedTuple):
    rows: np.ndarray  # each stage's unknowns, and then a row that holds only the last state
    feasible: bool
    converged: bool


class Chain:
    """`count` stages."""

    def __init__(self, casadi: Any, stage: Stage, count: int):
        if not casadi.has_nlpsol("fatrop"):
            raise ComponentError("This CasADi is too old to have Fatrop. Renew it with: pip install --upgrade casadi")
        self._casadi, self._count = casadi, count
        self._states, self._width = stage.after.numel(), stage.unknowns.numel()
        rows = casadi.vertcat(-stage.after, stage.equations, stage.inequalities)
        self._low = np.tile(
            [0.0] * (self._states + stage.equations.numel()) + [-np.inf] * stage.inequalities.numel(), count
        )
        self._problem, derivatives = self._chained(stage, rows)
        self._options = {
            "structure_detection": "manual",
            "N": count,
            "nx": [self._states] * (count + 1),
            "nu": [self._width - self._states] * count + [0],
            "ng": [rows.numel() - self._states] * count + [0],
            "equality": (self._low == 0).tolist(),
            "cache": derivatives,
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
        }
        self._solvers: dict[tuple[float, bytes], Any] = {}

    def solve(
        self, guess: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], figures: np.ndarray, barrier: float
    ) -> Answer:
        """`guess` and `bounds` are laid out as the answer is. A good guess needs only a low `barrier` to begin with."""
        # A solver forgets its options if it is called again with other bounds being infinite or equal.
        key = barrier, np.packbits([*np.isfinite(bounds), bounds[0] == bounds[1]]).tobytes()
        if key not in self._solvers:
            own = {"print_level": 0, "max_iter": MOST_ITERATIONS, "tol": 1e-3, "mu_init": barrier}
            options = {**self._options, "fatrop": own}
            self._solvers[key] = self._casadi.nlpsol("chain", "fatrop", self._problem, options)
        solver, size = self._solvers[key], self._count * self._width + self._states
        first, low, high = (values.ravel()[:size] for values in (guess, *bounds))
        with interrupts_deferred():
            found = solver(x0=first, lbx=low, ubx=high, p=figures.ravel(), lbg=self._low, ubg=0.0)
        x, g = (np.array(found[name]).ravel() for name in "xg")
        feasible = bool((np.concatenate([g, self._low - g, x - high, low - x]) < FEASIBLE).all())
        rows = np.append(x, np.zeros(self._width - self._states)).reshape(-1, self._width)
        return Answer(rows, feasible, feasible and solver.stats()["success"])

    def _chained(self, stage: Stage, rows: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The whole problem, and its derivatives by the names that the solver looks for."""
        casadi, count, states, width = self._casadi, self._count, self._states, self._width
        height, unknowns, size = rows.numel(), stage.unknowns, count * width + states
        x, p = casadi.MX.sym("x", size), casadi.MX.sym("p", count * stage.figures.numel())
        weight, multipliers = casadi.MX.sym("weight"), casadi.MX.sym("multipliers", count * height)
        columns = casadi.reshape(x[: count * width], width, count), casadi.reshape(p, -1, count)

        def over_stages(outputs: list[Any], inputs: Any = (), values: Any = ()) -> Any:
            one = casadi.Function("stage", [unknowns, stage.figures, *inputs], outputs, {"cse": True})
            return one.map(count).call([*columns, *values])

        def diagonal(blocks: Any, block: Any, more_rows: int) -> Any:
            pattern = casadi.diagcat(*[block.sparsity()] * count, casadi.Sparsity(more_rows, states))
            return casadi.sparsity_cast(blocks, pattern)

        def as_column(gradients: Any) -> Any:
            return casadi.vertcat(casadi.vec(gradients), casadi.MX.zeros(states))

        # Each stage's first rows are the next state, less what this stage makes of it.
        stages, within = np.arange(count)[:, None], np.arange(states)
        places = [(first + within).ravel().tolist() for first in (stages * height, (stages + 1) * width)]
        onward = casadi.DM(casadi.Sparsity.triplet(count * height, size, *places), 1.0)
        g = casadi.vec(over_stages([rows])[0]) + casadi.mtimes(onward, x)
        f = casadi.sum2(over_stages([stage.cost])[0])
        slope = as_column(over_stages([casadi.densify(casadi.gradient(stage.cost, unknowns))])[0])

        block = casadi.jacobian(rows, unknowns)
        values, blocks = over_stages([rows, block])
        jacobian = [casadi.vec(values) + casadi.mtimes(onward, x), diagonal(blocks, block, 0) + onward]

        own_weight, own = casadi.SX.sym("weight"), casadi.SX.sym("multipliers", height)
        block, gradient = casadi.hessian(own_weight * stage.cost + casadi.dot(own, rows), unknowns)
        given = [weight, casadi.reshape(multipliers, height, count)]
        gradients, blocks = over_stages([casadi.densify(gradient), block], [own_weight, own], given)
        hessian = [as_column(gradients) + casadi.mtimes(onward.T, multipliers), diagonal(blocks, block, states)]

        def named(name: str, inputs: dict[str, Any], outputs: dict[str, Any]) -> tuple[str, Any]:
            inputs = {"x": x, "p": p, **inputs}
            return name, casadi.Function(name, [*inputs.values()], [*outputs.values()], [*inputs], [*outputs])

        derivatives = [
            named("nlp_grad_f", {}, {"grad_f_x": slope}),
            named("nlp_jac_g", {}, dict(zip(("g", "jac_g_x"), jacobian))),
            named(
                "nlp_hess_l",
                {"lam_f": weight, "lam_g": multipliers},
                dict(zip(("grad_gamma_x", "hess_gamma_x_x"), hessian)),
            ),
        ]
        return {"x": x, "p": p, "f": f, "g": g}, dict(derivatives)
