"""A folder of submissions, graded in parallel. Each result is saved as it comes, so a second run resumes."""

from __future__ import annotations

import json
from collections import Counter
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, Dict, Mapping, Union

from pursuit_lab.course.grading.grade import FORMAT, as_text
from pursuit_lab.course.grading.grader import Grader
from pursuit_lab.course.sandbox.jail import Jail, open_jail
from pursuit_lab.course.submission import ARCHIVES, BadSubmission, is_litter
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.executor import Crashed, run_jobs
from pursuit_lab.files import MB, read_bytes, write_atomically

Outcome = Union[Dict[str, Any], str]  # a team's results, or the fault of ours that kept it from being graded
_PAPERWORK = (".csv", ".tsv", ".txt", ".md", ".yml", ".yaml", ".json", ".xlsx", ".html", ".log")


def find_teams(folder: Path, out: Path) -> tuple[dict[str, Path], list[str]]:
    """The submissions by their teams' names, and the names of the other files."""
    try:
        paths = sorted(path for path in folder.iterdir() if not is_litter(path.name) and path != out)
    except OSError as error:
        raise InputError(f"Cannot read the folder of submissions {folder}: {error.strerror}.") from error
    if out == folder or any(path in out.parents for path in paths):
        raise InputError(f"The results in {out} would be taken for submissions. Give --out a folder of its own.")
    ignored = [path.name for path in paths if path.suffix.lower() in _PAPERWORK and not path.is_dir()]
    names = {path: _team(path) for path in paths if path.name not in ignored}
    if not names:
        raise InputError(f"{folder} holds no submissions. Put one .py file, folder or archive in it for each team.")
    # A team that handed in twice gets a row for each, under the files' full names: which counts is for staff to say.
    uses = Counter(name.casefold() for name in names.values())
    teams: dict[str, Path] = {}
    for path, name in names.items():
        name = name if uses[name.casefold()] == 1 else _legible(path.name)
        while name in teams:
            name += "'"
        teams[name] = path
    return teams, ignored


def grade_class(
    grader: Grader, teams: Mapping[str, Path], jail: Jail, out: Path, workers: int | None, scheduler: str | None = None
) -> dict[str, Outcome]:
    """A cluster's workers must see the submissions and `out` at the same paths."""
    jobs = [(path, out / "results" / f"{team}.json") for team, path in teams.items()]
    names, outcomes = list(teams), {}
    work = partial(_grade_elsewhere if scheduler else _grade, grader, jail, grader.fingerprint)
    with closing(run_jobs(work, jobs, "Grading", workers, scheduler, pinned=grader.simulator == "builtin")) as answers:
        for index, answer in answers:
            outcome = f"Its grader {answer.why}." if isinstance(answer, Crashed) else answer
            if isinstance(outcome, str):
                jobs[index][1].unlink(missing_ok=True)
                text = f"Not graded yet, through no fault of yours. {outcome}"
            else:
                text = as_text(outcome, show_hidden=False)
            write_atomically(out / "feedback" / f"{names[index]}.txt", f"{names[index]}\n\n{text}\n")
            outcomes[names[index]] = outcome
    return {team: outcomes[team] for team in teams}


def without_line(results: dict[str, Any], line: str) -> dict[str, Any]:
    """The results less a line of their `output` that is meant for staff."""
    return {**results, "output": "\n".join(each for each in results["output"].split("\n") if each != line)}


def _grade(grader: Grader, jail: Jail, fingerprint: str, job: tuple[Path, Path]) -> Outcome:
    path, saved = job
    try:
        submission = grader.read(path)
        key = f"{fingerprint[:32]}-{submission.digest[:32]}"
        with suppress(InputError, ValueError, KeyError, TypeError):  # not there, or damaged: grade it again
            earlier: dict[str, Any] = json.loads(read_bytes(saved, "result", 50 * MB))
            if (earlier["extra_data"]["format"], earlier["extra_data"]["key"]) == (FORMAT, key):
                return earlier
        results = grader.grade(submission, jail).results
        results["extra_data"]["key"] = key
    except BadSubmission as error:
        results = grader.refuse(error)
    except PursuitError as error:
        return str(error)
    except Exception as error:  # a bug of ours must not cost the rest of the class its grades
        return f"The grader failed with {error!r}."
    write_atomically(saved, json.dumps(results, indent=1))
    return results


def _grade_elsewhere(grader: Grader, ours: Jail, fingerprint: str, job: tuple[Path, Path]) -> Outcome:
    """In a jail of that machine's own, which must isolate if ours does."""
    path, saved = job
    if not path.exists():
        return f"A worker of the cluster cannot see {path}."
    with open_jail(grader.assignment, [path.parent, saved.parents[1]]) as jail:
        if jail.warning and not ours.warning:
            return f"On a worker of the cluster, {jail.why_not}."
        return _grade(grader, jail, fingerprint, job)


def _team(path: Path) -> str:
    endings = () if path.is_dir() else (*ARCHIVES, path.suffix.lower())
    ending = next((ending for ending in endings if path.name.lower().endswith(ending)), "")
    return _legible(path.name[: len(path.name) - len(ending)])


def _legible(name: str) -> str:
    """Short enough to name a file after, and without control characters or bytes of no encoding."""
    return "".join(each if each.isprintable() else "_" for each in name).encode()[:200].decode(errors="ignore")
