"""A folder of submissions, graded in parallel. Each result is saved as it comes, so a second run resumes."""

from __future__ import annotations

import json
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable, Collection, Dict, Mapping, Optional, Sequence, Tuple, Union

from pursuit_lab.course.variants import every_variant
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.executor import Crashed, run_jobs
from pursuit_lab.files import MB, read_bytes, write_atomically
from pursuit_lab.grading.grade import FORMAT, as_text
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.lms.download import plain_folder
from pursuit_lab.grading.team_variant import Authors, NoVariant, variant_for
from pursuit_lab.judge.record import Record
from pursuit_lab.sandbox.jail import Jail, open_jail
from pursuit_lab.sim.interface import backend
from pursuit_lab.submissions.submission import BadSubmission, NotCode, Submission

Outcome = Union[Dict[str, Any], str]  # a team's results; or why it has none: NoCode, Held or a fault of ours
Draw = Optional[Callable[[Sequence[Record], Path], None]]  # writes a run's page
Job = Tuple[Path, Path, str, Authors]  # a hand-in, where its results are kept, the file that staff chose, whose it is


class NoCode(str):
    """The outcome of a report or an online text: for staff to look at, and not a score of 0."""


class Held(str):
    """The outcome of work that is unreadable or ambiguous: why staff must look at it before it gets a score."""

    candidates: tuple[str, ...] = ()  # the paths within the hand-in that could be graded
    lacks_variant = False


def check_out(source: Path, out: Path) -> None:
    if not source.exists():
        raise InputError(f"Cannot read the submissions {source}: there is no such folder or zip.")
    if out == source or source in out.parent.parents or out / "handed-in" in (source, *source.parents):
        raise InputError(f"The results in {out} would be taken for submissions. Give --out a folder of its own.")


def find_teams(folder: Path, out: Path) -> tuple[dict[str, Path], list[str]]:
    """A plain folder's submissions by their teams' names, and the names of the other files."""
    check_out(folder, out)
    try:
        download = plain_folder(folder, out)
    except OSError as error:
        raise InputError(f"Cannot read the folder of submissions {folder}: {error.strerror}.") from error
    return download.paths, download.ignored


def grade_class(
    grader: Grader,
    teams: Mapping[str, Path],
    jail: Jail,
    out: Path,
    workers: int | None,
    scheduler: str | None = None,
    draw: Draw = None,
    chosen: Mapping[str, str] | None = None,
    authors: Mapping[str, Authors] | None = None,
) -> dict[str, Outcome]:
    """`chosen` is the policy's `files`. A cluster's workers must see the submissions and `out` at the same paths."""
    chosen, authors = chosen or {}, authors or {}
    jobs = [
        (path, out / "results" / f"{team}.json", chosen.get(team, ""), authors.get(team) or Authors(name=team))
        for team, path in teams.items()
    ]
    for variant in every_variant(grader.assignment)[1:]:  # a faulty one is found before anyone is graded
        grader.on_variant(variant)
    names, outcomes = list(teams), {}
    work = partial(_grade_elsewhere if scheduler else _grade, grader, jail, grader.fingerprint, draw)
    pinned = backend(grader.simulator).in_process
    with closing(run_jobs(work, jobs, "Grading", workers, scheduler, pinned=pinned)) as answers:
        for index, answer in answers:
            outcome = f"Its grader {answer.why}." if isinstance(answer, Crashed) else answer
            if isinstance(outcome, str):
                for path in (jobs[index][1], _run_page(jobs[index][1])):
                    path.unlink(missing_ok=True)
            write_atomically(out / "feedback" / f"{names[index]}.txt", feedback_text(names[index], outcome))
            outcomes[names[index]] = outcome
    return {team: outcomes[team] for team in teams}


def feedback_text(team: str, outcome: Outcome) -> str:
    if isinstance(outcome, NoCode):
        text = f"No code was found. {outcome}"
    elif isinstance(outcome, Held):
        text = f"The grader gave no score, and left this work to the staff. {outcome}"
    elif isinstance(outcome, str):
        text = f"Not graded yet, through no fault of yours. {outcome}"
    else:
        text = as_text(outcome, show_hidden=False)
    return f"{team}\n\n{text}\n"


def forget_others(teams: Collection[str], out: Path) -> None:
    """Delete what an earlier run wrote about other teams, and what is about to be written again, if at all."""
    stale, kept = [out / "import.csv", out / "similarity.html", out / "sheet.html"], set(teams)
    stale += [path for path in (out / "runs").glob("*.html") if path.stem not in kept]
    for pattern, sign in (("feedback/*.txt", "{}\n\n"), ("results/*.json", '"extra_data"')):  # staff's own files stay
        others = (path for path in out.glob(pattern) if path.stem not in kept and path.is_file())
        stale += [path for path in others if sign.format(path.stem) in path.read_text("utf-8", "replace")]
    for path in stale:
        path.unlink(missing_ok=True)


def without_line(results: dict[str, Any], line: str) -> dict[str, Any]:
    """The results less a line of their `output` that is meant for staff."""
    lines = results["output"].split("\n")
    return {**results, "output": "\n".join(each for each in lines if not line or each != line)}


def _grade(grader: Grader, jail: Jail, fingerprint: str, draw: Draw, job: Job) -> Outcome:
    """Only a grade is kept for the next run. Whatever else happens is tried again."""
    path, saved, chosen, authors = job
    notes: list[str] = []
    try:
        submission = grader.read(path, chosen=chosen, tell=notes.append)
        key = f"{fingerprint[:32]}-{submission.digest[:32]}"
        doubt = ""
        if grader.assignment.variants:
            variant, doubt = variant_for(grader.assignment, submission, authors)
            grader, key = grader.on_variant(variant), f"{key}-{variant.student}-{len(doubt)}"
        results = _earlier(saved, key) or _graded(grader, jail, submission, draw, _run_page(saved), doubt)
        facts = {"key": key, "reading": notes}
        if any(results["extra_data"].get(name) != fact for name, fact in facts.items()):
            results["extra_data"].update(facts)
            write_atomically(saved, json.dumps(results, indent=1))
    except NotCode as error:
        return NoCode(error)
    except BadSubmission as error:
        held = Held(error)
        held.candidates, held.lacks_variant = error.candidates, isinstance(error, NoVariant)
        return held
    except PursuitError as error:
        return str(error)
    except Exception as error:  # a bug of ours must not cost the rest of the class its grades
        return f"The grader failed with {error!r}."
    return results


def _earlier(saved: Path, key: str) -> dict[str, Any] | None:
    with suppress(InputError, ValueError, KeyError, TypeError):  # not there, or damaged: grade it again
        earlier: dict[str, Any] = json.loads(read_bytes(saved, "result", 50 * MB))
        if (earlier["extra_data"]["format"], earlier["extra_data"]["key"]) == (FORMAT, key):
            return earlier
    return None


def _graded(grader: Grader, jail: Jail, submission: Submission, draw: Draw, page: Path, doubt: str) -> dict[str, Any]:
    runs: list[Record] = []
    results = without_line(grader.grade(submission, jail, runs).results, jail.warning)
    if doubt:
        results["extra_data"]["review"] = [*results["extra_data"].get("review", ()), doubt]
    page.unlink(missing_ok=True)
    driven = [record for record in runs if record.result.steps]
    if draw and driven:
        with suppress(Exception):  # a run that cannot be drawn must not cost a grade: its link is then missing
            draw([min(driven, key=lambda record: record.result.finished)], page)
    return results


def _run_page(saved: Path) -> Path:
    """It shows the first run that failed, or else the first."""
    return saved.parents[1] / "runs" / f"{saved.stem}.html"


def _grade_elsewhere(grader: Grader, ours: Jail, fingerprint: str, draw: Draw, job: Job) -> Outcome:
    """In a jail of that machine's own, which must isolate if ours does."""
    path, saved, *_ = job
    if not path.exists():
        return f"A worker of the cluster cannot see {path}."
    with open_jail(grader.assignment, [path.parent, saved.parents[1]]) as jail:
        if jail.warning and not ours.warning:
            return f"On a worker of the cluster, {jail.why_not}."
        return _grade(grader, jail, fingerprint, draw, job)
