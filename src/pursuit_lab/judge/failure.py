"""What a failed run's trace shows about its last moments. The report's first hint and the grader's blame share it."""

from __future__ import annotations

from math import pi

import numpy as np

from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.traces import commands

LAST_S = 4.0
REACTION_S = 0.12  # a node that runs at 10 Hz has answered by then
FEWEST_STEPS = 5  # a tie between two branches may fall either way for a step or two
JUMP_SHARE = 0.5  # of the turning command's range. A heading error that is off by 2π sends it to its limit
AWAY_SHARE = 0.8  # of the way out to its largest error, that it must have steered outwards


def last_moments(record: Record) -> slice:
    """The steps in which the run went wrong: from shortly before it last gained ground, to its end."""
    s, steps = record.trace["s"], len(record.commands)
    stalled = record.result.outcome in ("stuck", "timeout")
    went_wrong = int(np.argmax(s >= s.max() - record.scenario.rules.stuck_m)) if stalled else steps
    return slice(max(went_wrong - round(LAST_S / record.scenario.scene.dt_s), 0), steps)


def showed(record: Record, flags: np.ndarray) -> bool:
    """Whether the steps that are flagged include the run's last moments."""
    return int(np.count_nonzero(flags[last_moments(record)])) >= FEWEST_STEPS


def seams(record: Record) -> list[int]:
    """The steps at which the heading passes ±π."""
    return [int(step) for step in np.flatnonzero(np.abs(np.diff(record.trace["theta"])) > pi)]


def jump_at_the_seam(record: Record) -> int | None:
    """The step of a jump in the turn command that is far larger than any in the second before, at such a passing."""
    turn, span = record.commands[:, 1], round(REACTION_S / record.scenario.scene.dt_s) + 1
    for step in seams(record):
        after, earlier = (np.abs(np.diff(turn[low:high])) for low, high in ((step, step + span), (0, step + 1)))
        if after.size and after.max() > max(0.5, 3 * earlier[-8 * span :].max(initial=0.0)):
            return step
    return None


def jump_across_the_seam(record: Record) -> int | None:
    """The step at which the turn command leapt, just as ±π came between its heading and the line's."""
    trace, scene, rows = record.trace, record.scenario.scene, last_moments(record)
    segment = np.searchsorted(scene.track.s, trace["s"] % scene.track.length, side="right") - 1
    gaps = np.abs(scene.track.headings[segment.clip(0, len(scene.track.headings) - 1)] - trace["theta"])
    apart = (gaps > 1.5 * pi) & (trace["v"] > 0)  # in truth it drives along the line, within a quarter turn
    low, high = scene.vehicle.command_ranges[1]
    leaps = np.flatnonzero(np.abs(np.diff(commands(record)[1])) > JUMP_SHARE * (high - low)) + 1
    first = next((int(step) for step in leaps if step >= rows.start), None)
    span = round(REACTION_S / scene.dt_s) + 1
    if first is None or first < 2 * span:
        return None
    return first if apart[first - span : first + span].any() and not apart[first - 2 * span] else None


def steering_outwards(record: Record) -> int | None:
    """The step from which it turned away from the line, and not for a bend, until the run went wrong."""
    trace, scene, rows = record.trace, record.scenario.scene, last_moments(record)
    error, (speed, turn) = trace["error"], commands(record)
    # Turning left takes it to the left of the line, whichever way it faces, as long as it drives along the line.
    rates = np.array([scene.vehicle.to_twist(*pair)[1] for pair in zip(trace["v"][rows].tolist(), turn[rows].tolist())])
    bends = scene.track.interpolate(scene.track.curvatures(2 * scene.vehicle.length_m), trace["s"][rows])
    offsets, growth = error[rows], np.diff(np.abs(error))[rows]
    outwards = (offsets * rates > 0) & (offsets * (rates - bends * np.abs(trace["v"][rows])) > 0) & (speed[rows] != 0)
    worst = int(np.abs(offsets).argmax())
    began = int(np.flatnonzero(np.append(True, growth[:worst] <= 0))[-1])
    gained = growth[began:worst]
    if worst - began < FEWEST_STEPS or abs(offsets[worst]) < scene.vehicle.width_m / 2:
        return None
    return rows.start + began if gained[outwards[began:worst]].sum() > AWAY_SHARE * gained.sum() else None


def crossed_the_line(record: Record) -> int:
    """How often, in the last moments."""
    return int(np.count_nonzero(np.diff(np.sign(record.trace["error"][last_moments(record)]))))


def was_turning_back(record: Record) -> bool:
    """At the very end, it turned more towards the line than the bend asks."""
    trace, scene, row = record.trace, record.scenario.scene, len(record.commands) - 1
    bend = scene.track.interpolate(scene.track.curvatures(2 * scene.vehicle.length_m), trace["s"][row:])[0]
    rate = scene.vehicle.to_twist(float(trace["v"][row]), float(commands(record)[1][row]))[1]
    return bool(trace["error"][row] * (rate - bend * abs(trace["v"][row])) < 0)


def lost_estimate(record: Record) -> tuple[int, float] | None:
    """If it steered by a position that was wrong by half its own width: the step from which it was, and the most."""
    if "estimate" not in record.points:
        return None
    errors, enough_m = estimate_errors(record), record.scenario.scene.vehicle.width_m / 2
    worst_m = float(errors[last_moments(record)].max(initial=0.0))
    return (int(np.argmax(errors >= enough_m)), worst_m) if worst_m >= enough_m else None
