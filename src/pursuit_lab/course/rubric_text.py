"""A rubric in words, for the sheet and for feedback."""

from __future__ import annotations

from pursuit_lab.course.rubric import Bound, Check, Scale

_FIGURES = {
    "time_s": "the time",
    "mean_error_m": "the mean distance from the line",
    "max_error_m": "the largest distance from the line",
    "estimate_error_m": "the estimate's mean distance from the true position",
    "saturated_steps": "the number of commands past the vehicle's limits",
    "steer_rate_rms_radps": "the RMS steering rate",
    "outside_lane_s": "the time outside the lane",
}
_UNITS = {"s": "s", "m": "m", "deg": "degrees", "rad": "rad", "mps": "m/s", "radps": "rad/s"}


def describe_check(check: Check) -> str:
    """What a check asks, for the handout's rubric."""
    if check.drive is None:
        probed = [f"no `{check.probe.partition('/')[2]}` mistake, in the situations tried"] if check.probe else []
        return "; ".join(["the function's answers are right, on chosen and random cases"] * bool(check.call) + probed)
    runs = len(check.drive.seeds)
    parts = ["finishes" + (f" {runs} runs" if runs > 1 else "")]
    parts += [f"{figure_name(figure)} is {bound_text(figure, bound)}" for figure, bound in check.require.items()]
    if check.scale:
        parts.append(f"{figure_name(check.scale.figure)} earns {scale_text(check.scale)}")
    elif check.partial:
        parts.append(f"a run that fails earns up to {check.partial:.0%}, by how far it came")
    return "; ".join(parts)


def figure_name(figure: str) -> str:
    words, _, unit = figure.rpartition("_")
    return _FIGURES.get(figure, f"the {(words if unit in _UNITS else figure).replace('_', ' ')}")


def amount(figure: str, value: float) -> str:
    return f"{value:.4g} {_UNITS.get(figure.rpartition('_')[2], '')}".rstrip()


def scale_text(scale: Scale) -> str:
    return f"full points at {amount(scale.figure, scale.full)} and none at {amount(scale.figure, scale.none)}"


def bound_text(figure: str, bound: Bound) -> str:
    ends = {"at least": (bound.at_least, Bound.at_least), "at most": (bound.at_most, Bound.at_most)}
    text = " and ".join(f"{words} {amount(figure, value)}" for words, (value, unset) in ends.items() if value != unset)
    return text if bound.none is None else f"{text} (the points fall to none at {amount(figure, bound.none)})"
