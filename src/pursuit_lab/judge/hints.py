"""Hints drawn from a trace: what went wrong, where, and what to try."""

from __future__ import annotations

from math import sqrt
from typing import NamedTuple

import numpy as np

from pursuit_lab.judge.failure import (
    crossed_the_line,
    jump_across_the_seam,
    last_moments,
    lost_estimate,
    steering_outwards,
    was_turning_back,
)
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.traces import commands, distances, saturation, stretches
from pursuit_lab.vehicle.base import GRAVITY_MPS2

MIN_SWINGS = 6
SWING_RADPS = 0.3  # a change of yaw rate that counts as a swing, for a vehicle 1 m long
MAX_SWING_S = 3.0
BEND_RAD = 0.3
SATURATED_SHARE = 0.02
SLIDE_S = 0.15
LEAST_WEAVE_M = 0.005  # less than this shows as 0.00 m: it is turning to and fro on the spot


class Hint(NamedTuple):
    tag: str
    title: str
    text: str
    t: float  # when it is best seen


def hints_for(record: Record) -> list[Hint]:
    """The first, for a failed run, is the grader's cause, what the trace shows of it, or that it is unknown."""
    if record.result.finished:
        if len(record.trace["t"]) < 3:
            return []
        line = () if _kept_to_its_own_line(record) else (too_fast(record), off_the_line(record))
        # A law may ask for more speed than there is while it gathers speed, as the GEM's does.
        always_flat_out = speed_saturation(record) if saturation(record)[0].mean() > 0.5 else None
        return [hint for hint in (*line, steering_saturation(record), always_flat_out) if hint]
    end_s, seen = float(record.trace["t"][-1]), about_the_failure(record)
    hints = [seen] if seen else []
    if record.cause:
        hints = [Hint(record.cause[0], "The grader's finding", record.cause[1], seen.t if seen else end_s)]
    elif not seen:
        text = "The trace does not show why it failed. Grading tries chosen situations, and may find out."
        hints = [Hint("unknown", "The cause is not known", text, end_s)]
    if len(record.trace["t"]) >= 3 and hints[0].tag == "unknown" and record.scenario.rules.follows_track:
        # Many mistakes end on the inside of a bend, so that is never given as the cause.
        since_s = float(record.trace["t"][last_moments(record).start])
        is_steady = was_turning_back(record) and crossed_the_line(record) < 2 and record.trace["v"][-1] > 0
        hints += filter(None, [corner_cutting(record, since_s) if is_steady else None])
    # After a wrong sign or a lost estimate, the commands go past their limits as a result, but not from the start.
    from_the_start = any(past.all() for past in saturation(record))
    if len(record.trace["t"]) >= 3 and (from_the_start or hints[0].tag in ("unknown", "too-fast", "oscillation")):
        hints += filter(None, (steering_saturation(record), speed_saturation(record)))
    return hints


def about_the_failure(record: Record) -> Hint | None:
    """Only what has evidence in the run's last moments. The most specific comes first."""
    result, trace, rules = record.result, record.trace, record.scenario.rules
    end_s = float(trace["t"][-1])
    if record.fault:
        return Hint("controller-error", "The controller failed", f"It {record.fault.what}.", end_s)
    if result.outcome in ("rule_broken", "stopped_early"):
        title = "It broke a rule" if result.outcome == "rule_broken" else "It said that it was done too soon"
        return Hint(result.outcome.replace("_", "-"), title, result.detail, end_s)
    if len(trace["t"]) < 3:
        return None
    if hint := _never_left(record) or _lost(record):
        return hint
    if not (rules.follows_track and rules.stay_on_road):
        return None
    if (row := jump_across_the_seam(record)) is not None:
        text = (
            f"{_place(record, row)} the turning command leapt, just as the heading and the line's direction came to "
            "lie on opposite sides of ±π. Check that the difference of two angles is wrapped."
        )
        return Hint("angle-wrap", "A leap at ±π", text, float(trace["t"][row]))
    since_s = float(trace["t"][last_moments(record).start])
    swinging = oscillation(record, since_s) if crossed_the_line(record) >= 2 else None
    if not swinging and (row := steering_outwards(record)) is not None:
        text = (
            f"{_place(record, row)} it began to leave the line, and its turning command took it farther out, not back. "
            "A wrong sign does that, and so does a wrong frame or goal."
        )
        return Hint("steered-away", "It steered away from the line", text, float(trace["t"][row]))
    symptom = swinging or too_fast(record, since_s)
    return symptom and symptom._replace(text=f"{symptom.text} If that does not help, another mistake lies behind it.")


def _never_left(record: Record) -> Hint | None:
    trace, (speed, turn) = record.trace, commands(record)
    moved_m = float(np.hypot(trace["x"] - trace["x"][0], trace["y"] - trace["y"][0]).max())
    if record.result.outcome not in ("stuck", "timeout") or moved_m > record.scenario.scene.vehicle.length_m / 2:
        return None
    if speed.any():
        why = f"Its speed commands lay between {speed.min():.2g} and {speed.max():.2g} m/s."
    else:
        why = f"Its speed command was always 0{', and it only turned' if turn.any() else ''}."
    return Hint("never-moved", "It never left the start", f"It moved {moved_m:.2f} m at most. {why}", 0.0)


def _lost(record: Record) -> Hint | None:
    if not (lost := lost_estimate(record)):
        return None
    text = (
        f"{_place(record, lost[0])} its estimate left the true position, and by the end it was up to {lost[1]:.2f} m "
        "off. It steered for where it thought it was, so look at the filter first."
    )
    return Hint("lost", "The estimate was lost", text, float(record.trace["t"][lost[0]]))


def _kept_to_its_own_line(record: Record) -> bool:
    """It finished, and stayed on the points that it marked as "near", which are not the track's: it is racing."""
    if not record.result.finished or not len(near := record.points.get("near", ())) or record.scenario.sensor.local:
        return False
    marks, width_m = np.asarray(near), record.scenario.scene.vehicle.width_m
    x, y = (record.trace[name][marks[:, 0].astype(int).clip(0, record.result.steps)] for name in "xy")
    return bool(np.hypot(marks[:, 1] - x, marks[:, 2] - y).max() < 0.6 * width_m < record.result.max_error_m)


def off_the_line(record: Record) -> Hint | None:
    """One hint at most: a swing that falls in a bend looks like a cut corner, and the two have opposite cures."""
    return (oscillation(record) or corner_cutting(record)) if len(record.trace["t"]) >= 3 else None


def too_fast(record: Record, since_s: float = 0.0) -> Hint | None:
    """The tyres slid in a bend, because it asked more of them than they give."""
    trace, scene = record.trace, record.scenario.scene
    grip, speed = scene.vehicle.friction * GRAVITY_MPS2, np.abs(trace["v"])
    reach_m = np.maximum(1.5 * scene.vehicle.length_m, 0.4 * speed)
    curvature = np.abs(_turn(record, reach_m)) / (2 * reach_m)
    needed = speed**2 * curvature
    slides = stretches(scene.vehicle.sliding(trace), bridge=round(0.1 / scene.dt_s))
    # A slide begins a moment after its cause, and one that ends the run has no time to last.
    moments = [
        slice(max(first - round(0.5 / scene.dt_s), 0), end)
        for first, end in slides
        if (end - first) * scene.dt_s >= SLIDE_S or end == len(speed)
    ]
    if record.result.outcome in ("off_track", "collision") and needed[-round(1 / scene.dt_s) :].max() > grip:
        moments.append(slice(max(len(speed) - round(1 / scene.dt_s), 0), len(speed)))
    rows = [moment.start + int(np.argmax(needed[moment])) for moment in moments if trace["t"][moment][-1] >= since_s]
    row = max(rows, key=lambda each: needed[each], default=None)
    if row is None or needed[row] < 0.75 * grip:
        return None
    # The bend alone may be within the grip. Then braking or speeding up took the rest, or else the steering did.
    soon = slice(row, row + round(0.5 / scene.dt_s))
    change = float(np.abs(np.gradient(speed, trace["t"]))[soon].max())
    left = sqrt(max(grip**2 - change**2, 0.0))
    bend = f"it took a bend of about {1 / curvature[row]:.3g} m radius at {speed[row]:.1f} m/s"
    needs = f"{_place(record, row)} {bend}. That needs {needed[row]:.1f} m/s² sideways"
    if round(needed[row], 1) > round(grip, 1):
        why = f"{needs}, and the tyres give {grip:.1f} at best."
    elif round(needed[row], 1) > round(left, 1):
        why = f"{needs}. Its speed was changing by {change:.1f} m/s², which leaves the tyres only {left:.1f} for that."
    else:
        why = f"{_place(record, row)} {bend}, and slid: at that speed the tyres have no grip to spare for a correction."
    text = f"{why} Slow to about {sqrt(0.7 * grip / curvature[row]):.1f} m/s before the bend."
    return Hint("too-fast", "Too fast for the bend", text, float(trace["t"][row]))


def oscillation(record: Record, since_s: float = 0.0) -> Hint | None:
    """The yaw rate swings to and fro far more often than the track asks it to."""
    trace, length_m = record.trace, record.scenario.scene.vehicle.length_m
    t, swing = trace["t"], SWING_RADPS / sqrt(length_m)
    peaks = _reversals(trace["w"], swing)
    asked = _reversals(np.abs(trace["v"]) * _turn(record, length_m / 2) / length_m, swing / 2)
    best = peaks[:0]
    for first, end in stretches(np.diff(t[peaks]) < MAX_SWING_S):
        burst = peaks[first : end + 1]
        # Of a long burst, the part in which the swings most outnumber the track's.
        excess = np.arange(len(burst)) - 2 * np.searchsorted(asked, burst)
        last = int(np.argmax(excess - np.minimum.accumulate(excess)))
        begin = int(np.argmin(excess[: last + 1]))
        if excess[last] - excess[begin] >= MIN_SWINGS and last - begin >= len(best) and t[burst[-1]] >= since_s:
            best = burst[begin : last + 1]
    if not len(best):
        return None
    period = 2 * (t[best[-1]] - t[best[0]]) / (len(best) - 1)
    weave = np.ptp(trace["error"][best[0] : best[-1] + 1])
    if weave < LEAST_WEAVE_M:
        return None
    text = (
        f"{_place(record, best[0])} it began to swing from side to side: {len(best) - 1} swings, a full cycle every"
        f" {period:.2g} s, with the error ranging over {weave:.2f} m. Look farther ahead, lower the gain on the"
        " lateral error, add damping, or slow down."
    )
    return Hint("oscillation", "Oscillation", text, float(t[best[0]]))


def corner_cutting(record: Record, since_s: float = 0.0) -> Hint | None:
    """In a bend it is on the inside of the line by more than half its own width."""
    trace, vehicle = record.trace, record.scenario.scene.vehicle
    turn = _turn(record, np.maximum(2 * vehicle.length_m, 2 * np.abs(trace["error"]) + 0.5 * np.abs(trace["v"])))
    inside = np.where(np.abs(turn) > BEND_RAD, trace["error"] * np.sign(turn), 0.0)
    # It must have come from the line and gone back to it: starting or crashing on the inside cuts no corner.
    cuts = stretches(np.abs(trace["error"]) > 0.6 * vehicle.width_m)
    rows = [
        first + int(np.argmax(inside[first:end]))
        for first, end in cuts
        if first > 0
        and trace["t"][end - 1] >= since_s
        and inside[first:end].max() > 0.8 * np.abs(trace["error"][first:end]).max()
    ]
    if not rows:
        return None
    row = max(rows, key=lambda each: inside[each])
    text = (
        f"{_place(record, row)} it was {inside[row]:.2f} m inside a {'left' if turn[row] > 0 else 'right'} bend"
        f"{f', the worst of {len(rows)}' if len(rows) > 1 else ''}. It turns in too early: look less far ahead,"
        " at least in bends."
    )
    return Hint("corner-cutting", "Corner cutting", text, float(trace["t"][row]))


def steering_saturation(record: Record) -> Hint | None:
    trace, vehicle = record.trace, record.scenario.scene.vehicle
    past = saturation(record)[1]
    if past.mean() >= SATURATED_SHARE:
        text = (
            f"The turning command was past the vehicle's limit for {past.mean():.0%} of the run, so it turned less"
            " than it was told to. Lower the gains, look farther ahead, or limit the command yourself."
        )
        return Hint("saturation", "Steering saturated", text, _longest(record, past))
    top_rate = getattr(vehicle, "max_steer_rate_radps", np.inf)
    slewing = np.abs(np.diff(trace["steer"])) > 0.98 * top_rate * np.diff(trace["t"])
    if slewing.mean() < 0.3:
        return None
    text = (
        f"The steering moved at its top rate, {top_rate:g} rad/s, for {slewing.mean():.0%} of the run, so it lagged"
        " behind the command. Ask for gentler changes: lower gains, or a longer look-ahead."
    )
    return Hint("saturation", "The steering cannot keep up", text, _longest(record, slewing))


def speed_saturation(record: Record) -> Hint | None:
    past = saturation(record)[0]
    if past.mean() < SATURATED_SHARE:
        return None
    text = (
        f"The speed command was past the vehicle's limits for {past.mean():.0%} of the run. The vehicle then does all"
        " it can, and asking for more changes nothing."
    )
    return Hint("saturation", "Speed command saturated", text, _longest(record, past))


def _turn(record: Record, reach_m: np.ndarray | float) -> np.ndarray:
    """At each row, how far the track turns to the left from `reach_m` behind the vehicle to as far ahead."""
    track = record.scenario.scene.track
    turns = track.turns.copy()
    turns[track.cusps] = 0.0  # a vehicle reverses there, or turns on the spot
    turned = np.append(0.0, np.cumsum(turns))

    def until(s: np.ndarray) -> np.ndarray:
        laps, within = np.divmod(s, track.length) if track.closed else (0.0, s)
        return np.asarray(laps * turned[-1] + turned[np.searchsorted(track.s[: len(turns)], within, side="right")])

    return np.asarray(until(record.trace["s"] + reach_m) - until(record.trace["s"] - reach_m))


def _reversals(values: np.ndarray, swing: float) -> np.ndarray:
    """The rows of the peaks and troughs from which `values` went back by more than `swing`."""
    rows: list[int] = []
    numbers = values.tolist()
    low = high = direction = 0
    for row, value in enumerate(numbers):
        low, high = (row if value < numbers[low] else low), (row if value > numbers[high] else high)
        if direction <= 0 and value > numbers[low] + swing:
            rows.append(low)
            direction, high = 1, row
        elif direction >= 0 and value < numbers[high] - swing:
            rows.append(high)
            direction, low = -1, row
    return np.array(rows, dtype=int)


def _longest(record: Record, flags: np.ndarray) -> float:
    """When the longest stretch of true values began."""
    spans = stretches(flags)
    return float(record.trace["t"][spans[np.argmax(spans[:, 1] - spans[:, 0]), 0]])


def _place(record: Record, row: int) -> str:
    return f"At {record.trace['t'][row]:.1f} s, {distances(record)[row]:.1f} m along,"
