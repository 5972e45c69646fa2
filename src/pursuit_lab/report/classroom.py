"""The pages for staff: the class at a glance, and similar submissions side by side."""

from __future__ import annotations

from base64 import b64encode
from collections import defaultdict
from hashlib import sha256
from pathlib import Path
from statistics import mean, median
from typing import Any, Mapping, Sequence
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pursuit_lab.files import write_atomically
from pursuit_lab.grading.grade import as_text, tags_in
from pursuit_lab.grading.similarity import Pair
from pursuit_lab.grading.standing import Standing
from pursuit_lab.grading.tags import MEANINGS
from pursuit_lab.judge.record import Record
from pursuit_lab.report.replay import STATIC
from pursuit_lab.report.write import write_report

BANDS = 10
UNNAMED = "no points, and no mistake named"  # an endless loop, an untouched starter


def write_class_page(title: str, standings: Sequence[Standing], summary: Mapping[str, Any], out: Path) -> None:
    scores, full = list(summary["scores"].values()), summary["max_score"]
    meanings = dict(MEANINGS)
    counts, made_by, rows = [0] * BANDS, defaultdict(list), []
    for score in scores:
        counts[min(int(BANDS * score / (full or 1) + 1e-9), BANDS - 1)] += 1
    for number, row in enumerate(standings):
        results = row.outcome if isinstance(row.outcome, dict) else None
        tags = tags_in(results) if results else []
        if results and not row.team:
            for tag in tags or [UNNAMED] * (results["score"] == 0):
                made_by[tag].append((number, row.name))
            for test in results["tests"]:  # a course's own tag is explained by its check
                meanings.update(
                    {tag: f'Named by the check "{test["name"]}".' for tag in test["tags"] if tag not in meanings}
                )
        run = f"runs/{row.team or row.name}.html"
        feedback = as_text(results) if results else row.outcome or "Nothing was handed in."
        rows.append({"standing": row, "tags": tags, "feedback": feedback, "run": (out / run).exists() and quote(run)})
    _write(
        out / "index.html",
        "class.html",
        title=title,
        summary=summary,
        middle={"Mean": mean(scores), "Median": median(scores), "Lowest": min(scores), "Highest": max(scores)}
        if scores
        else {},
        bands=[(full * band / BANDS, full * (band + 1) / BANDS, count) for band, count in enumerate(counts)],
        tallest=max(*counts, 1),
        mistakes=sorted(made_by.items(), key=lambda pair: -len(pair[1])),
        meanings=defaultdict(str, meanings),
        rows=sorted(rows, key=lambda row: row["standing"].status != "held"),
        numbers={row.name: number for number, row in enumerate(standings)},
        has_sheet=(out / "sheet.html").exists(),
        has_marks=(out / "marks.csv").exists(),
        has_pairs=(out / "similarity.html").exists(),
    )


def write_team_run(records: Sequence[Record], path: Path) -> None:
    """The page is named after its team, and says so."""
    write_report(records, path, [path.stem] * len(records))


def write_similarity_page(title: str, pairs: Sequence[Pair], compared: int, out: Path) -> None:
    _write(out / "similarity.html", "similarity.html", "similarity.js", title=title, pairs=pairs, compared=compared)


def _write(path: Path, template: str, script: str = "", **values: Any) -> None:
    """The page may run that one script of ours, and no other."""
    code = (STATIC / script).read_text(encoding="utf-8") if script else ""
    values.update(script=code, script_hash=b64encode(sha256(code.encode()).digest()).decode())
    loader = FileSystemLoader([str(Path(__file__).parent / "templates"), str(STATIC)])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = lambda value: "–" if value is None else f"{round(value, 2):g}".replace("-", "−")
    write_atomically(path, environment.get_template(template).render(**values).encode(errors="replace"))
