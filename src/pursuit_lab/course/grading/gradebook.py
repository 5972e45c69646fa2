"""A class's results as a spreadsheet, and a summary of its commonest mistakes."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from statistics import mean, median
from typing import Any, Mapping

from pursuit_lab.course.grading.classroom import Outcome
from pursuit_lab.course.grading.grade import FORMAT, tags_in
from pursuit_lab.course.rubric import Rubric
from pursuit_lab.files import write_atomically
from pursuit_lab.sheets import csv_text


def write_gradebook(rubric: Rubric, outcomes: Mapping[str, Outcome], out: Path) -> dict[str, Any]:
    """Write gradebook.csv and summary.txt, and return the summary. A team that is not graded has no score, not 0."""
    rows: list[list[Any]] = [
        ["team", "score", "max_score", "status", "mistakes", *(c.name for c in rubric.checks), "note"]
    ]
    for team, outcome in outcomes.items():
        if isinstance(outcome, str):
            rows.append([team, "", rubric.points, "not graded", "", *[""] * len(rubric.checks), outcome])
        else:
            scores, note = [test["score"] for test in outcome["tests"]], outcome["output"].split("\n")[0]
            rows.append([team, outcome["score"], rubric.points, "graded", " ".join(tags_in(outcome)), *scores, note])
    write_atomically(out / "gradebook.csv", csv_text(rows).encode("utf-8-sig"))  # Excel needs the mark for UTF-8

    graded = {team: outcome for team, outcome in outcomes.items() if not isinstance(outcome, str)}
    failed = (test["name"] for each in graded.values() for test in each["tests"] if test["status"] != "passed")
    summary = {
        "format": FORMAT,
        "max_score": rubric.points,
        "scores": {team: results["score"] for team, results in graded.items()},
        "not_graded": {team: outcome for team, outcome in outcomes.items() if isinstance(outcome, str)},
        "mistakes": dict(Counter(tag for results in graded.values() for tag in tags_in(results)).most_common()),
        "failed_checks": dict(Counter(failed).most_common()),
    }
    write_atomically(out / "summary.txt", summary_text(summary) + "\n")
    return summary


def summary_text(summary: Mapping[str, Any]) -> str:
    scores = list(summary["scores"].values())
    lines = [f"Graded {len(scores)} of {len(scores) + len(summary['not_graded'])}."]
    if scores:
        lines[0] += f" Mean {mean(scores):.1f} and median {median(scores):.1f}, out of {summary['max_score']:g}."
    for title, key in (("Commonest mistakes", "mistakes"), ("Checks most often failed", "failed_checks")):
        counts = [f"{count:5d}  {count / len(scores):4.0%}  {name}" for name, count in summary[key].items()]
        lines += ["", f"{title}:", *(counts or ["    none"])]
    if summary["not_graded"]:
        lines += [
            "",
            "Not graded, by a fault of ours:",
            *(f"    {t}: {why}" for t, why in summary["not_graded"].items()),
        ]
    return "\n".join(lines)
