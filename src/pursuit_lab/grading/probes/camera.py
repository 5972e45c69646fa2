"""Probes for a robot that finds its lane in pictures.

A hard case shows its own mistake only if the same function gets the plain cases right, so each needs those first.
"""

from __future__ import annotations

from dataclasses import replace

from pursuit_lab.grading.exercises.camera import EXERCISES
from pursuit_lab.grading.probes import Finding, blocked
from pursuit_lab.grading.probes.evidence import mends
from pursuit_lab.grading.probes.runner import probe
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.record import Record


@probe()
def masks(subject: Subject) -> Finding:
    return _plain(subject, "masks", "finds the paint in the usual light")


@probe(needs=[masks], until="colour_masks finds the paint in the usual light")
def dim_light(subject: Subject) -> Finding:
    finding = subject.examine(EXERCISES["dim-masks"])
    if finding.passed or finding.fault or finding.named:
        return finding

    def in_the_usual_light(record: Record) -> bool:
        sensor = record.scenario.sensor.with_settings({"light": 1.0, "light_spread": 1.0})
        is_dim = record.scenario.sensor.changed_settings().get("light", 1) < 1
        return is_dim and mends(subject, record, scenario=replace(record.scenario, sensor=sensor))

    likely = "a fixed threshold of brightness, since the same view was right in the usual light. Use ratios"
    finding = finding._replace(text=f"{finding.text}\nLikely mistake: {likely}.", named=True)
    return finding.with_evidence(in_the_usual_light)


@probe()
def ground(subject: Subject) -> Finding:
    return _plain(subject, "ground", "is right for pixels below the horizon")


@probe(needs=[ground], until="to_ground is right for pixels below the horizon")
def horizon(subject: Subject) -> Finding:
    return subject.examine(EXERCISES["horizon"])


def _plain(subject: Subject, exercise: str, does: str) -> Finding:
    finding = subject.examine(EXERCISES[exercise])
    if finding.passed or finding.named or finding.fault:
        return finding
    return blocked(f"This cannot be judged until {EXERCISES[exercise].function} {does}.")
