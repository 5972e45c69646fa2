"""`pursuit grade --class`: from the course system's download to the files that go back into it."""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence

from pursuit_lab.cli._shell import print_json
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import helpers_of, starter_of
from pursuit_lab.errors import ComponentError, InputError, PursuitError
from pursuit_lab.files import MB, check_writable, read_bytes, write_atomically
from pursuit_lab.grading.classroom import Outcome, check_out, feedback_text, forget_others, grade_class
from pursuit_lab.grading.earlier_work import earlier_code, reference_code
from pursuit_lab.grading.gradebook import summary_text, write_standings
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.handback import write_feedback, write_import
from pursuit_lab.grading.lms.download import PLAIN, Download, own_folder, read_download
from pursuit_lab.grading.lms.enrolment import Enrolment, enrol
from pursuit_lab.grading.lms.policy import Adjuster, Policy, read_policy
from pursuit_lab.grading.lms.roster import Target, read_class_list
from pursuit_lab.grading.lms.worksheet import check_worksheet
from pursuit_lab.grading.lock import locked
from pursuit_lab.grading.marks import MarkSheet, joined, with_marks
from pursuit_lab.grading.similarity import code_in, has_markers_of, similar_pairs
from pursuit_lab.grading.standing import Standing, standings_of
from pursuit_lab.grading.team_variant import Authors
from pursuit_lab.lab.sheet_page import has_mathematics, sheet_page
from pursuit_lab.report.classroom import write_class_page, write_similarity_page, write_team_run
from pursuit_lab.sandbox.host import printable
from pursuit_lab.sandbox.jail import Jail, open_jail
from pursuit_lab.schema import check_format

FORMAT = 1
REMEMBERED = ("roster", "teams", "policy", "column", "against")


def grade_download(args: argparse.Namespace, grader: Grader, check_isolation: Callable[[Jail], None]) -> int:
    source = Path(args.folder).expanduser().resolve()
    out = (
        Path(args.out).resolve()
        if args.out
        else Path(f"{source if source.is_dir() else source.with_suffix('')}-grades")
    )
    check_out(source, out)
    check_writable(out / "gradebook.csv")
    with locked(out):
        return _grade_into(out, source, args, grader, check_isolation)


def _grade_into(
    out: Path, source: Path, args: argparse.Namespace, grader: Grader, check_isolation: Callable[[Jail], None]
) -> int:
    assignment, points = grader.assignment, grader.rubric.points
    chosen = _options(args, out)
    roster = read_class_list(chosen["roster"]) if "roster" in chosen else None
    teams = read_class_list(chosen["teams"], "list of teams") if "teams" in chosen else None
    policy = read_policy(Path(chosen["policy"])) if "policy" in chosen else Policy()
    target = roster.target([assignment.name, assignment.title], points, chosen.get("column")) if roster else None

    download = read_download(source, out, args.plain)
    _tell(f"Recognised: {download.system.name}, with {len(download.works)} submissions.")
    if download.ignored:
        _tell(f"Not taken for submissions: {', '.join(map(ascii, download.ignored))}")
    enrolment = enrol(download, roster, teams)
    adjuster = Adjuster(policy, chosen.get("policy", ""), download, enrolment, points)
    enrolment.warnings += check_worksheet(download, roster, enrolment, adjuster, out)
    manual = grader.rubric.manual_checks
    joined(MarkSheet(out, manual, enrolment.members).marks, adjuster.marks, manual, [])  # a slip is told at once
    against = map(Path, chosen["against"].split("\n")) if "against" in chosen and not args.no_similarity else ()
    earlier, authors = earlier_code(grader, against), _authors(download, enrolment, adjuster)
    write_atomically(out / "options.json", json.dumps({"format": FORMAT, **chosen}, indent=1))
    own_folder(out / "runs")
    with open_jail(assignment, [source, out], precompile=True) as jail:
        check_isolation(jail)
        outcomes = grade_class(
            grader, download.paths, jail, out, args.jobs, args.scheduler, write_team_run, adjuster.files, authors
        )
    outcomes = _marked(outcomes, MarkSheet(out, manual, enrolment.members), manual, adjuster)

    standings = standings_of(outcomes, download, enrolment, adjuster)
    forget_others([row.name for row in standings], out)
    warnings = [*enrolment.warnings, *adjuster.warnings, *_about(target, points)]
    if not args.no_similarity:
        warnings += _compare(grader, download, standings, adjuster.files, earlier, out)
    warnings += _write_sheet(assignment, out)
    write_feedback(standings, download.system, roster, out)
    if roster and target:
        write_import(standings, points, roster, target, out)
    missing = [student.label for student in enrolment.missing]
    summary = write_standings(grader.rubric, standings, out, download.system.name, missing, warnings)
    write_class_page(assignment.title or assignment.name, standings, summary, out)
    if args.json:
        print_json(summary)
        for warning in summary["warnings"]:
            _tell(warning)
    else:
        print(printable(summary_text(summary)))
        print(f"\nThe gradebook and each team's feedback are in {out}. Open {out / 'index.html'}")
        if summary["held"]:
            print(f"Held, and so without a grade: {len(summary['held'])}. The top of this summary says what to do.")
        if roster and target:
            print(printable(f"import.csv has the grades in {target.heading!r}. {roster.system.upload_help}"))
    if summary["not_graded"]:
        raise ComponentError(
            f"{len(summary['not_graded'])} not graded, by a fault of ours. Run it again to retry them."
        )
    return 0


def _options(args: argparse.Namespace, out: Path) -> dict[str, str]:
    """Those given now, or else last time: grading again must not lose a penalty or a score that staff set."""
    path, earlier = out / "options.json", {}
    if path.exists():
        try:
            earlier = dict(json.loads(read_bytes(path, "file of options", MB)))
        except (ValueError, TypeError) as error:
            raise InputError(f"{path} is damaged. Delete it, and give --roster and --policy again.") from error
        check_format(earlier.get("format"), FORMAT, str(path))
    chosen = {}
    for name in REMEMBERED:
        given = getattr(args, name)
        if given is None and name in earlier:
            chosen[name] = str(earlier[name])
            _tell(f"As last time: --{name} {' '.join(chosen[name].splitlines())} (drop it with --{name} none)")
        elif isinstance(given, list):
            if given != ["none"]:
                chosen[name] = "\n".join(str(Path(each).expanduser().resolve()) for each in given)
        elif given and given != "none":
            chosen[name] = given if name == "column" else str(Path(given).expanduser().resolve())
    if any(chosen.get(name) == str(out / ours) for name in REMEMBERED for ours in ("import.csv", "gradebook.csv")):
        raise InputError(f"That file in {out} is about to be written again. Give the course system's own export.")
    return chosen


def _authors(download: Download, enrolment: Enrolment, adjuster: Adjuster) -> dict[str, Authors]:
    """A course system's own number is no ID that a student knows, but a plain list's may be."""
    plain = download.system is PLAIN
    return {
        team: Authors(
            [(*each.ids, each.id) if plain and each.id else each.ids for each in enrolment.members[team]],
            work.name if plain else "",
            adjuster.variants.get(team, ""),
        )
        for team, work in download.works.items()
    }


def _marked(
    outcomes: Mapping[str, Outcome], sheet: MarkSheet, checks: Mapping[str, float], adjuster: Adjuster
) -> dict[str, Outcome]:
    """With the staff's marks. Doubts are added to the adjuster's warnings."""
    sheet.complete()
    adjuster.warnings += sheet.warnings
    marks, marked = joined(sheet.marks, adjuster.marks, checks, adjuster.warnings), dict(outcomes)
    for team, given in marks.items():
        if isinstance(outcome := outcomes[team], dict):
            marked[team] = with_marks(outcome, given)
            write_atomically(sheet.path.parent / "feedback" / f"{team}.txt", feedback_text(team, marked[team]))
        elif given and team not in adjuster.team_rulings:
            adjuster.warnings.append(f"{team} has manual marks, but no graded code. Give its total under 'scores:'.")
    return marked


def _write_sheet(assignment: Assignment, out: Path) -> list[str]:
    """For those who mark. A sheet without mathematics can be read as it is, so it needs no Node.js."""
    try:
        if not has_mathematics(assignment):
            return []
    except InputError:  # a solution without markers has no sheet
        return []
    try:
        write_atomically(out / "sheet.html", sheet_page(assignment))
    except PursuitError as error:
        return [f"The sheet has mathematics, but sheet.html was not written. No grade depends on it. {error}"]
    return []


def _about(target: Target | None, points: float) -> list[str]:
    if target and target.new:
        return [f"import.csv has a new column, {target.heading!r}. To fill one that the roster has, add --column NAME."]
    if target and not target.points:
        return [f"The roster does not say what {target.heading!r} is out of. import.csv has scores out of {points:g}."]
    if target and target.points != points:
        return [f"{target.heading!r} is out of {target.points:g}, so import.csv has the scores scaled from {points:g}."]
    return []


def _compare(
    grader: Grader,
    download: Download,
    standings: Sequence[Standing],
    files: Mapping[str, str],
    earlier: Mapping[str, Mapping[str, bytes]],
    out: Path,
) -> list[str]:
    """Write similarity.html, and warn of copies of the reference. The grades do not depend on it."""
    code: dict[str, Any] = {}
    starter = ""
    for row in standings:
        if isinstance(row.outcome, dict) and not row.team:
            with suppress(InputError):
                submission = grader.read(download.paths[row.name], chosen=files.get(row.name, ""))
                code[row.name] = code_in(submission.files, submission.entry)
    with suppress(InputError):
        starter = "\n".join([starter_of(grader.assignment), *helpers_of(grader.assignment).values()])
    if not code:
        return []
    reference = reference_code(grader.assignment)
    groups = {team: work.group for team, work in download.works.items()}
    try:
        pairs = similar_pairs(code, starter, groups, reference, earlier)
        write_similarity_page(grader.assignment.title or grader.assignment.name, pairs, len(code), out)
    except PursuitError as error:
        return [str(error)]
    copies = {pair.teams[0]: pair.share for pair in pairs if pair.copies_reference}
    warnings = []
    for team, listed in code.items():
        signs = [f"is a copy of the reference solution: it has {copies[team]:.0%} of it"] if team in copies else []
        if has_markers_of(reference, listed):
            signs.append("has the solution's own '# BEGIN TODO' markers, which no starter has")
        warnings += [f"{team} {', and '.join(signs)}. Read it in similarity.html."] if signs else []
    return warnings


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)
