"""A class's results as a spreadsheet, and a summary of its commonest mistakes."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from statistics import mean, median
from typing import Any, Mapping, Sequence

import yaml

from pursuit_lab.course.rubric import Rubric
from pursuit_lab.files import write_atomically
from pursuit_lab.grading.classroom import Held, Outcome
from pursuit_lab.grading.grade import FORMAT, tags_in
from pursuit_lab.grading.marks import SHEET
from pursuit_lab.grading.standing import Standing
from pursuit_lab.sheets import csv_text

MAX_OFFERED = 10  # candidates, for one held team
LAST_COLUMNS = ("note", "raw_score", "late_penalty", "staff_adjustment", "reasons", "submitted", "id", "students")


def write_gradebook(rubric: Rubric, outcomes: Mapping[str, Outcome], out: Path) -> dict[str, Any]:
    """As `write_standings`, for a class without a roster or a policy."""
    return write_standings(rubric, [Standing.unadjusted(*each) for each in outcomes.items()], out)


def write_standings(
    rubric: Rubric,
    standings: Sequence[Standing],
    out: Path,
    system: str = "plain folder",
    missing: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> dict[str, Any]:
    """Write gradebook.csv and summary.txt, and return the summary. A team that is not graded has no score, not 0."""
    headings = ["team", "score", "max_score", "status", "mistakes", *(c.name for c in rubric.checks), *LAST_COLUMNS]
    rows = [headings, *(_row(rubric, standing) for standing in standings)]
    write_atomically(out / "gradebook.csv", csv_text(rows).encode("utf-8-sig", "replace"))  # Excel needs the mark

    teams = [row for row in standings if not row.team]
    over = [row for row in standings if (row.score.final or 0) > rubric.points]
    too_high = [f"{row.name} gets {row.score.final:g}, more than the full {rubric.points:g} points." for row in over]
    graded = [row.outcome for row in teams if isinstance(row.outcome, dict)]
    failed = (test["name"] for each in graded for test in each["tests"] if test["status"] != "passed")
    summary = {
        "format": FORMAT,
        "max_score": rubric.points,
        "system": system,
        "graded": sum(row.status == "graded" for row in teams),
        "checked": len(graded),  # with those that wait for manual marks
        "scores": {row.name: row.score.final for row in standings if row.score.final is not None},
        "held": {row.name: _held(row) for row in teams if row.status == "held"},
        "settled": [row.name for row in teams if row.status == "settled"],
        "zeros": {row.name: row.why_zero for row in standings if row.score.final == 0},
        "review": {row.name: row.for_staff("review") for row in teams if row.for_staff("review")},
        "not_graded": {row.name: row.outcome for row in teams if row.status == "not graded"},
        "no_code": {row.name: list(row.work.files) for row in teams if row.status == "no code"},
        "missing": list(missing),
        "mistakes": dict(Counter(tag for results in graded for tag in tags_in(results)).most_common()),
        "failed_checks": dict(Counter(failed).most_common()),
        "warnings": [*warnings, *too_high],
    }
    write_atomically(out / "summary.txt", (summary_text(summary) + "\n").encode(errors="replace"))
    return summary


def summary_text(summary: Mapping[str, Any]) -> str:
    scores, no_code = list(summary["scores"].values()), summary.get("no_code", {})
    held, settled = summary.get("held", {}), summary.get("settled", [])
    graded = summary.get("graded", len(scores))
    total = graded + sum(map(len, (summary["not_graded"], no_code, held, settled)))
    lines = [f"Graded {graded + len(settled)} of {total}."]
    if scores:
        lines[0] += f" Mean {mean(scores):.1f} and median {median(scores):.1f}, out of {summary['max_score']:g}."
    if held:
        lines += ["", "Held, with no score. For each team, add one of its lines to the --policy file, and run again:"]
    for team, facts in held.items():
        lines += [f"    {team}: {facts['reason']}", *facts["settle"]]  # not indented, so that they can be pasted
    zeros, review = summary.get("zeros", {}), summary.get("review", {})
    lines += _section("Scores of 0", [f"{team}: {why}" for team, why in zeros.items()])
    lines += _section("Scored, but to review", [f"{team}: {' '.join(each)}" for team, each in review.items()])
    for title, key in (("Commonest mistakes", "mistakes"), ("Checks most often failed", "failed_checks")):
        counts = [
            f"{count:5d}  {count / summary.get('checked', graded):4.0%}  {name}" for name, count in summary[key].items()
        ]
        lines += ["", f"{title}:", *(counts or ["    none"])]
    lists = {
        "No code, so no score from the checks": [f"{team}: {', '.join(files[:5])}" for team, files in no_code.items()],
        "In the roster, with nothing handed in": summary.get("missing"),
        "Not graded, by a fault of ours": [f"{team}: {why}" for team, why in summary["not_graded"].items()],
        "Check these": summary.get("warnings"),
    }
    for title, entries in lists.items():
        lines += _section(title, entries)
    return "\n".join(lines)


def _section(title: str, entries: Sequence[str] | None) -> list[str]:
    return ["", f"{title}:", *(f"    {entry}" for entry in entries)] if entries else []


def _held(row: Standing) -> dict[str, Any]:
    """Why, and the lines of policy of which any one settles it. POINTS is refused until staff write a number."""
    team, outcome = row.name, row.outcome
    if row.unmarked:
        reason = f"Not marked yet: {', '.join(row.unmarked)}. Fill in its row of {SHEET}, or use this line."
        marks = ", ".join(f"{_in_yaml(check)}: POINTS" for check in row.unmarked)
        return {"reason": reason, "candidates": [], "settle": [f"marks: {{{_in_yaml(team)}: {{{marks}}}}}"]}
    candidates = list(outcome.candidates[:MAX_OFFERED]) if isinstance(outcome, Held) else []
    lines = [f"files: {{{_in_yaml(team)}: {_in_yaml(path)}}}" for path in candidates]
    if isinstance(outcome, Held) and outcome.lacks_variant:
        lines.append(f"variants: {{{_in_yaml(team)}: THEIR_LOGIN}}")
    lines.append(f"scores: {{{_in_yaml(team)}: {{score: POINTS, reason: Marked by the staff}}}}")
    return {"reason": str(outcome), "candidates": candidates, "settle": lines}


def _in_yaml(text: str) -> str:
    if re.fullmatch(r"\w[\w./-]*( [\w./-]+)*", text):
        return text
    return str(yaml.safe_dump(text, default_style='"', allow_unicode=text.isprintable(), width=10_000)).strip()


def _row(rubric: Rubric, standing: Standing) -> list[Any]:
    outcome, score, work = standing.outcome, standing.score, standing.work
    if isinstance(outcome, dict):
        tags, note = tags_in(outcome), outcome["output"]
        points = ["" if test["name"] in standing.unmarked else test["score"] for test in outcome["tests"]]
    else:
        tags, points, note = [], [""] * len(rubric.checks), outcome or ""
    notes = " ".join([note.split("\n")[0], *standing.for_staff("review"), *standing.for_staff("reading"), *work.notes])
    sums = ["" if each is None else each for each in (score.final, score.raw, score.late, score.staff)]
    who = [standing.submitted, work.id, "; ".join(student.label for student in standing.students)]
    first = [standing.name, sums[0], rubric.points, standing.status, " ".join(tags)]
    return [*first, *points, notes, *sums[1:], " ".join(score.reasons), *who]
