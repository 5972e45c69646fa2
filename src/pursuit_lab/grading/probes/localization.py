"""A car is carried through the course's sharpest bend, and its controller's estimate is compared with the truth.

Each ride takes away one source of the pose, or spoils it. Any estimator that uses both well passes all three.
"""

from __future__ import annotations

from dataclasses import replace
from math import pi
from typing import Callable

import numpy as np

from pursuit_lab.control.observations import LidarObservation
from pursuit_lab.course.variation import transformed
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.motion import between, compose
from pursuit_lab.estimation.readings import Odom, Scan
from pursuit_lab.geometry import Pose
from pursuit_lab.grading.probes import PASS, Finding, blocked, crashed, mistake
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.sim.channels import OdometryChannel, ScanChannel
from pursuit_lab.sim.faults import Fault
from pursuit_lab.sim.sensors import completer
from pursuit_lab.vehicle.base import State

STEPS, STEP_M, STEP_S = 60, 0.06, 0.025
WITHIN_M = 0.15
ODOMETRY_FROM = (3.0, -2.0, 2.0)  # a real car's odometry has a frame of its own


_ride = shared(lambda subject: _Ride(subject))


# Each ride needs all that the ones before it need.
@probe(until="the estimate follows the odometry")
def dead_reckoning(subject: Subject) -> Finding:
    return _ride(subject).judged(
        "with exact odometry that starts from another pose, and scans in which no beam comes back",
        "the odometry's motion is not taken in the car's own frame, or an infinite range is used as a point",
        spoil=lambda ranges: np.full(len(ranges), np.inf),
        within_m=2 * WITHIN_M,
    )


@probe(masked_by=[dead_reckoning], until="the scans correct the estimate")
def drift(subject: Subject) -> Finding:
    return _ride(subject).judged(
        "with good scans, and odometry that drifts by 0.08 rad in each metre",
        "the scans do not correct the estimate: the weights do not favour the right particles, the best are not "
        "copied, or there is too little noise for any to be right",
        veer_per_m=0.08,
    )


@probe(masked_by=[dead_reckoning, drift])
def outlier(subject: Subject) -> Finding:
    return _ride(subject).judged(
        "with odometry that drifts a little, and something that the map does not have in a sixth of the beams",
        "a few points that fit no wall outweigh all the others",
        spoil=lambda ranges: np.where(np.arange(len(ranges)) * 6 // len(ranges) == 1, 0.75 * ranges, ranges),
        veer_per_m=0.04,
    )


class _Ride:
    def __init__(self, subject: Subject):
        subject.require_any_course()
        course, sensor = subject.course, subject.course.sensor
        channel = sensor.channel(ScanChannel)
        if not channel or channel.field != "scan" or OdometryChannel() not in sensor.channels:
            raise InputError("The rubric is at fault, and nothing is scored: the localization probes need a lidar.")
        track = course.scene.track
        middle = float(track.s[np.abs(track.curvatures(STEPS * STEP_M)).argmax()])
        # Turned so that the heading passes from π to -π on the way.
        scene = transformed(course.scene, pi - track.pose_at(middle).theta, (0.0, 0.0))
        along = middle + STEP_M * (np.arange(STEPS + 1) - STEPS / 2)
        places = np.array([scene.track.pose_at(s)[:2] for s in along])
        ahead = np.diff(places, axis=0)
        self.poses = np.column_stack([places[:-1], np.arctan2(ahead[:, 1], ahead[:, 0])])
        self.scenario = replace(course, scene=replace(scene, start=Pose(*self.poses[0].tolist())))
        observe, apart_s = sensor.observer_of(channel, scene, course.seed), max(STEP_S, 1 / channel.rate_hz)
        self.states = [State(step * STEP_S, *pose) for step, pose in enumerate(self.poses.tolist())]
        self.scans: list[Scan] = [  # a new one at each step, however slow the scanner is
            observe(state._replace(t=step * apart_s)).scan._replace(stamp=state.t)
            for step, state in enumerate(self.states)
        ]
        self.student = subject.student

    def judged(
        self,
        how: str,
        likely: str,
        spoil: Callable[[np.ndarray], np.ndarray] = lambda ranges: ranges,
        veer_per_m: float = 0.0,
        within_m: float = WITHIN_M,
    ) -> Finding:
        odometry = [np.array(ODOMETRY_FROM if veer_per_m == 0 else self.poses[0])]
        for motion in between(self.poses[:-1], self.poses[1:]):
            odometry.append(compose(odometry[-1], motion + np.array([0.0, 0.0, veer_per_m * STEP_M])))
        script = [
            LidarObservation(scan.stamp, scan._replace(ranges=spoil(scan.ranges)), Odom(x, y, theta, STEP_M / STEP_S))
            for scan, (x, y, theta) in zip(self.scans, np.array(odometry).tolist())
        ]
        tried = f"the car carried {STEPS * STEP_M:g} m through a bend, {how}"
        complete = completer(self.scenario.sensor, self.scenario.scene, self.scenario.seed)
        answers = self.student.play(self.scenario.task(), list(map(complete, script, self.states)))
        if isinstance(answers[-1], Fault):
            return crashed(answers[-1], tried)
        marked = self.student.marked("estimate", STEPS)
        if not len(marked):
            return blocked('No estimate was marked. Call task.mark("estimate", x, y) at each step.')
        error_m = float(np.hypot(*(marked[-1, 1:] - self.poses[-1, :2])))
        if error_m <= within_m:
            return PASS
        return mistake(tried, f"a last estimate {error_m:.2f} m from the truth", f"at most {within_m:g} m", likely)
