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
    "max_accel_mps2": "the greatest acceleration or braking",
    "max_lateral_accel_mps2": "the greatest sideways acceleration",
    "max_jerk_mps3": "the greatest jerk",
    "min_wall_gap_m": "the least gap to a wall",
    "overshoot_m": "the distance past the end",
}
_UNITS = {"s": "s", "m": "m", "deg": "degrees", "rad": "rad", "mps": "m/s", "radps": "rad/s"}
_UNITS.update(mps2="m/s²", mps3="m/s³")


def describe_check(check: Check) -> str:
    """What a check asks, for the handout's rubric."""
    if check.manual:
        return " ".join(f"marked by the staff. {check.hint}".split()).rstrip(".").replace("|", "\\|")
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


def amount(figure: str, value: float, of: str = "") -> str:
    if of:
        return f"{value:.4g} times the reference's"
    return f"{value:.4g} {_UNITS.get(figure.rpartition('_')[2], '')}".rstrip()


def scale_text(scale: Scale) -> str:
    full, none = (amount(scale.figure, value, scale.of) for value in (scale.full, scale.none))
    return f"full points at {full} and none at {none}"


def bound_text(figure: str, bound: Bound) -> str:
    ends = {"at least": (bound.at_least, Bound.at_least), "at most": (bound.at_most, Bound.at_most)}
    given = {words: value for words, (value, unset) in ends.items() if value != unset}
    text = " and ".join(f"{words} {amount(figure, value, bound.of)}" for words, value in given.items())
    return text if bound.none is None else f"{text} (the points fall to none at {amount(figure, bound.none, bound.of)})"
