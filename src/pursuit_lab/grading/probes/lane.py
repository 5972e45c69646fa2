"""Probes for a robot that follows a lane from line segments. They use `step` alone.

Speeds, gains, the look-ahead and which lines it uses are the student's. So a probe compares the answers to two
pictures, and a change of the turn rate is measured in the metres of offset that would cause it.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from math import inf
from typing import Any

import numpy as np

from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    NoCommand,
    blocked,
    first,
    first_broken,
    mistake,
    other_design,
    too_coarse,
)
from pursuit_lab.grading.probes.evidence import mends
from pursuit_lab.grading.probes.fitting import Resolution, resolution, rounding_of
from pursuit_lab.grading.probes.pictures import HOLD_S, OWN_LANE, Camera, View, nearest_first, segment_at
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.failure import last_moments, showed
from pursuit_lab.judge.record import Record
from pursuit_lab.track.tiles import LANE_WIDTH_M

EDGE_M = 0.08  # a robot that steers back from here stays in its lane
STILL = 1e-3
STIR_M = 0.004  # the camera's own noise at 0.4 m: a false segment may move the goal no more than that
CREEP_MPS = 0.16
_SIDES = "The lane's centre is to the right of the yellow line, and to the left of the white one"


_lane = shared(lambda subject: _Lane(Camera(subject)))


@probe()
def responds(subject: Subject) -> Finding:
    return _lane(subject).responds()


@probe(needs=[responds], until="the robot steers for the centre of its lane")
def aim(subject: Subject) -> Finding:
    """The part of `lane-side` that other probes rely on."""
    return _lane(subject).side()._replace(tag="lane-side")


@probe(needs=[responds], until="the robot turns towards its lane")
def turn_sign(subject: Subject) -> Finding:
    return _lane(subject).turn_sign()


@probe(needs=[responds, aim])
def frame(subject: Subject) -> Finding:
    return _lane(subject).square()


@probe(needs=[responds], stands_in_with=[frame])
def lane_side(subject: Subject) -> Finding:
    return aim(subject) if not aim.passes(subject) or turn_sign.names_a_mistake(subject) else _lane(subject).far_white()


@probe(needs=[responds, aim], stands_in_with=[turn_sign])
def curvature(subject: Subject) -> Finding:
    return _lane(subject).curvature()


@probe(needs=[responds])
def outlier(subject: Subject) -> Finding:
    """Which votes it chooses among does not show, so this is no evidence on a function that chooses."""
    return _lane(subject).outlier()._replace(is_partial=True)


@probe(needs=[responds])
def blind(subject: Subject) -> Finding:
    return _lane(subject).blind()


@probe()
def not_finite(subject: Subject) -> Finding:
    """It is judged on its own situations, and on all of the other probes'."""
    if not responds.passes(subject) and not responds(subject).fault:
        return responds(subject)
    for other in (turn_sign, lane_side, frame, curvature, outlier, blind):
        other(subject)
    return _not_finite(_lane(subject).camera)


class _Lane:
    def __init__(self, camera: Camera):
        self.camera, self.subject = camera, camera.subject

    @cached_property
    def coarseness(self) -> Resolution:
        """Of the turn rate. A dead band lies about the place that it aims for, which may be beside the centre."""
        level, near = (float(self.camera.held(View(left_m))[-1, 1]) for left_m in (0.0, 0.002))
        if level and level != near:
            return Resolution(*[rounding_of([*self.across(), level, near])] * 2)
        return resolution(lambda left_m: float(self.camera.held(View(left_m))[-1, 1]), EDGE_M)

    def responds(self) -> Finding:
        turns = [self.camera.turn(view) for view in (View(-EDGE_M), View(EDGE_M), View(0.0, 0.3))]
        return PASS if np.ptp(turns) > STILL else blocked("The turn rate does not change with the picture.")

    def across(self, lines: tuple[str, ...] = OWN_LANE) -> list[float]:
        """The turn rates at the right of the lane, at its centre and at its left."""
        return [self.camera.turn(View(left_m, 0.0, lines)) for left_m in (-EDGE_M, 0.0, EDGE_M)]

    def per_metre(self) -> float:
        return float(np.ptp(self.across())) / (2 * EDGE_M)

    def turn_sign(self) -> Finding:
        # Far from where it aims, a turn rate no longer grows with the offset. It still does with the heading.
        steps = (
            [(0.0, 0.25), (EDGE_M if self.coarseness.is_coarse else 0.04, 0.0)] if self.side().passed else [(0.0, 0.25)]
        )
        for sides, (left_m, heading_rad) in product(((-1, 1), (-1, 0), (0, 1)), steps):  # two show a sign that is lost
            pair = [View(side * left_m, side * heading_rad) for side in sides]
            # With the two lines at odds, the answer may swap from one to the other. So each alone must not be right.
            if self._sense(pair, OWN_LANE) < 0 and max(self._sense(pair, (line,)) for line in OWN_LANE) <= 0:
                return (
                    mistake(
                        f"{pair[0]}; then {pair[1]}",
                        f"w = {self.camera.turn(pair[0]):.3g}, and then {self.camera.turn(pair[1]):.3g}",
                        "more of a turn to the left (positive) the first time",
                        "a sign is reversed or lost. Here x is ahead, y is to the left, and a positive w turns left",
                    )
                    ._replace(reversed_sign="the turn rate")
                    .with_evidence(_turned_away)
                )
        return PASS

    def _sense(self, pair: list[View], lines: tuple[str, ...]) -> int:
        """1 if it turns clearly more to the left for the first view, -1 if for the second, and otherwise 0."""
        one, other = (self.camera.turn(view._replace(lines=lines)) for view in pair)
        clear = abs(one - other) > 0.3 * max(abs(one), abs(other)) + 0.01
        blind = self.camera.turn(View(lines=()))
        return int(np.sign(one - other)) if clear and not (blind and blind in (one, other)) else 0

    def side(self) -> Finding:
        """Wherever it is in the lane, it turns the same way: so the place that it aims for is outside."""
        for lines in (OWN_LANE, ("yellow",), ("white",)):
            turns = np.array(self.across(lines))
            seeing = turns[np.abs(turns - self.camera.turn(View(lines=()))) > STILL]
            one_way = len(seeing) > 1 and turns[1] in seeing and (seeing * turns[1] > 0).all()
            if one_way and np.ptp(turns) > STILL and abs(turns[1]) > 0.4 * np.abs(turns).max():
                return mistake(
                    f"{View(0.0, 0.0, lines)}; then {EDGE_M:g} m to each side",
                    f"a turn to the {'left' if turns[1] > 0 else 'right'} each time, with w = {turns[1]:.3g} at first",
                    "no turn on the centre, and a turn back to it from each side",
                    f"it aims for the wrong side of a line, or too far from it. {_SIDES}",
                ).with_evidence(_left_its_lane)
        return PASS

    def far_white(self) -> Finding:
        camera, view = self.camera, View(EDGE_M, 0.4, ("yellow", "far white"))
        yellow, white = (camera.picture(view._replace(lines=(line,))) for line in view.lines)
        films = ([nearest_first([*yellow[:4], *more])] * camera.count(HOLD_S) for more in ((), white))
        plain, pulled = (camera.film(film, str(view))[-1, 1] for film in films)
        if pulled - plain < max(0.05 * self.per_metre(), 0.3 * abs(plain)):
            return PASS

        def own_lane(seen: Any, s: float) -> Any:
            kept = (e for e in seen.segments if e.color != "white" or e.y1 * e.x2 < e.x1 * e.y2)
            return seen._replace(segments=tuple(kept))

        return mistake(
            str(view),
            f"w = {pulled:.3g}",
            f"about {plain:.3g}, as without the far white line",
            "every white line is taken for the right edge. One that passes on the robot's left is the other lane's",
        ).with_evidence(lambda record: mends(self.subject, record, see=own_lane))

    def square(self) -> Finding:
        """Each line alone, abreast of one piece of the lane, must lead to the same goal."""
        views = [View(0.0, 0.5, (line,), 0.25) for line in OWN_LANE]
        commands = [self.camera.settled(view) for view in views]
        others = [self.camera.turn(view._replace(heading_rad=0.4)) for view in views]
        if any(v < STILL or w == other for (v, w), other in zip(commands, others)):  # it does not use that line
            return PASS
        low, high = sorted(abs(w / v) for v, w in commands)
        level = [self.camera.settled(View(0.04, 0.0, (line,), 0.25)) for line in OWN_LANE]
        low_level, high_level = sorted(abs(w / max(v, STILL)) for v, w in level)
        if high < 1.5 * low or high - low < 1.5 * (high_level - low_level):  # or they differ at any heading
            return PASS
        yellow, white = (w / v for v, w in commands)
        return mistake(
            f"{views[0]}; then the white line in its place",
            f"w / v = {yellow:.3g}, and then {white:.3g}",
            "the same arc, since both lines show the same piece of lane",
            "a point is shifted along the robot's y axis, and not square to its line",
        )

    def curvature(self) -> Finding:
        """With one short piece of lane in view, the goal is known. A tuned gain on the arc's turn rate passes."""
        views = [View(0.03, 0.0, OWN_LANE, distance_m) for distance_m in (0.2, 0.32)]
        commands = [self.camera.settled(view) for view in views]
        coarseness = self.coarseness
        if coarseness.is_coarse and any(abs(w) < coarseness.legible(0.0, inf) for _, w in commands):
            views = [view._replace(left_m=EDGE_M) for view in views]
            commands = [self.camera.settled(view) for view in views]
            if any(v > STILL and abs(w) <= 3 * coarseness.step for v, w in commands):
                return too_coarse("the turn rate")
        if any(v < STILL or abs(w) < STILL for v, w in commands):
            return other_design("does not steer by one short piece of lane")
        arcs = [2 * view.left_m / (view.left_m**2 + view.only_at_m**2) for view in views]
        near, far = (abs(w) / (arc * v) for (v, w), arc in zip(commands, arcs))
        if not 0.8 < far / near < 1.8:  # it fits a line, or looks ahead over its delay: the piece is not its goal
            return other_design("does not take a piece of lane for its goal")
        (v, w), arc = commands[0], arcs[0]
        (slow_v, slow_w), (fast_v, fast_w) = (self.camera.settled(views[0], speed=speed) for speed in (0.15, 0.3))
        likely = "w is not the arc's curvature times the speed that is sent"
        if fast_v > 1.5 * slow_v and abs(fast_w / slow_w - 1) < 0.05:
            got = f"v = {slow_v:.3g} and then {fast_v:.3g}, but w = {slow_w:.3g} both times"
            found = mistake(f"{views[0]}, at speed=0.15 and 0.3", got, "w / v to stay the same", likely)
        elif np.ptp(self.camera.held(views[0])[-12:, 1]) > 0.03 * abs(
            w
        ):  # it has a memory, and thinks that it has turned
            return PASS
        elif far / near > 1.4 or near < 0.6 or (fast_v == slow_v and v < 0.7 and abs(near * v - 1) < 0.08):
            likely += ": a fixed gain, a wrong power of the distance, or a lost factor"
            found = mistake(str(views[0]), f"v = {v:.3g}, w = {w:.3g}", f"w = {-arc * v:.3g} at that speed", likely)
        else:
            return PASS
        return found.with_evidence(
            lambda record: mends(self.subject, record, lambda command, s: (command[0], command[1] / near))
        )

    def outlier(self) -> Finding:
        """On the centre all true votes agree, so a robust design does not stir."""
        gap = self.camera.count(0.4)
        if self.coarseness.floor <= STIR_M * self.per_metre() / 2:
            return self._outlier(View(), gap)
        # A dead band would hide a stir, so the robot stands just far enough to each side for it to turn.
        sides = ([View(round(side * STIR_M * 1.4**n, 4)) for n in range(10)] for side in (1, -1))
        views = [next((view for view in views if self.camera.held(view)[-1, 1]), None) for views in sides]
        return first(self._outlier(view, gap) if view else too_coarse("the turn rate") for view in views)

    def _outlier(self, view: View, gap: int) -> Finding:
        camera = self.camera
        plain = camera.picture(view)
        false = [
            segment_at(color, ahead_m, left_m, 0.4)
            for ahead_m in (0.13, 0.2, 0.3, 0.42)
            for color, left_m in (("yellow", -0.06), ("white", -0.01))
        ]
        films = [[plain] * gap, [plain] * gap]
        for each in false:
            films[0] += [plain] * gap
            films[1] += [nearest_first([*plain, each])] + [plain] * (gap - 1)
        tried = f"{view}, and now and then one false segment among the {len(plain)} true ones"
        calm, thrown = (camera.film(film, tried)[:, 1] for film in films)
        stirs = np.abs(thrown - calm) - np.where(thrown * calm, self.coarseness.step, self.coarseness.floor)
        row = int(stirs.argmax())
        if stirs[row] < STIR_M * self.per_metre() + abs(calm[row]) / 2:
            return too_coarse("the turn rate") if self.coarseness.step > STIR_M * self.per_metre() else PASS

        def without_false(record: Record) -> bool:
            clean = replace(record.scenario, sensor=camera.sensor.with_settings({"false_segments": 0.0}))
            return mends(self.subject, record, scenario=clean)

        return mistake(
            tried,
            f"w = {thrown[row]:.3g} with it",
            f"w = {round(calm[row], 3) + 0.0:.3g}, as without it",
            "the goal is a mean, a fit or a single segment. Take a median, or drop the votes that are far from it",
        ).with_evidence(without_false)

    def blind(self) -> Finding:
        camera = self.camera
        tried = "3 s on the lane's centre, and then 3 s of empty pictures"
        speeds = camera.film([camera.picture(View())] * camera.count(3.0) + [()] * camera.count(3.0), tried)[:, 0]
        cruising, last = speeds[len(speeds) // 2 - 2], speeds[-1]
        if last <= max(CREEP_MPS, min(0.8 * cruising, 2 * CREEP_MPS)):
            return PASS

        def slowed_when_blind(record: Record) -> bool:
            empty = [False]

            def see(seen: Any, s: float) -> Any:
                empty[0] = not seen.segments
                return seen

            def slowed(command: tuple[float, float], s: float) -> tuple[float, float]:
                return (command[0] / 4, command[1] / 4) if empty[0] and s > 0.3 else command

            return mends(self.subject, record, slowed, see)

        got = f"v = {last:.3g} at the end, against {cruising:.3g} with the lane in view"
        likely = "with nothing in view it keeps its last command, or its usual speed"
        return mistake(tried, got, f"a stop, or a creep of at most {CREEP_MPS:g} m/s", likely).with_evidence(
            slowed_when_blind
        )


def _turned_away(record: Record) -> bool:
    error = record.trace["error"]
    return showed(record, (error[:-1] * np.diff(error) > 0) & (error[:-1] * record.commands[:, 1] > 0))


def _left_its_lane(record: Record) -> bool:
    return bool((np.abs(record.trace["error"][last_moments(record)]) > LANE_WIDTH_M / 2).any())


def _not_finite(camera: Camera) -> Finding:
    whole = camera.picture(View(0.02, 0.1))
    sparse = {f"one {color} segment": [each for each in whole if each.color == color][1:2] for color in OWN_LANE}
    for words, segments in {"an empty picture": [], "one distant segment": [whole[-1]], **sparse}.items():
        with suppress(NoCommand):  # the camera keeps the fault
            camera.film([whole, tuple(segments)] * 2, words)
    likely = "a mean or a division over no segments at all, or a distance of zero"
    return first_broken(camera.faults, likely)
