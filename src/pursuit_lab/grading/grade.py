"""A grade, and its forms: Gradescope's results.json, text for the student, and JUnit XML."""

from __future__ import annotations

import json
import tempfile
import textwrap
from base64 import b64decode
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping
from xml.etree import ElementTree

from pursuit_lab.course.rubric import Check, Rubric
from pursuit_lab.files import write_atomically
from pursuit_lab.sim.faults import Fault

FORMAT = 1


@dataclass(frozen=True)
class Mark:
    """What one check gave."""

    share: float  # of its points
    passed: bool
    feedback: str
    tags: tuple[str, ...] = ()
    figure: float | None = None  # what its scale measured
    fault: Fault | None = None  # what stopped the controller, where that is the whole story
    applies: bool = True  # see `left_out`
    noted: bool = False  # its feedback is worth reading though it passed
    is_unknown: bool = False  # the grader cannot tell whether the work is right
    picture: Mapping[str, str] | None = None  # as a Finding's


RESERVED = Mark(0.0, True, "")  # of a manual check


def left_out(why: str) -> Mark:
    """For a check that cannot apply to a ROS node, whatever its code does. The other checks share its points."""
    return Mark(0.0, True, f"Left out: {why}. The other checks share its points.", applies=False)


@dataclass(frozen=True, repr=False)
class Grade:
    """What `pursuit_lab.grade` returns. `results` is Gradescope's results.json; `printed` is the code's own output."""

    results: Mapping[str, Any]
    printed: str = ""

    @property
    def score(self) -> float:
        return float(self.results["score"])

    @property
    def max_score(self) -> float:
        return float(self.results["extra_data"]["max_score"])

    @property
    def tags(self) -> list[str]:
        """The mistakes that were named."""
        return tags_in(self.results)

    @property
    def fix_first(self) -> str | None:
        """The tag of the mistake to fix first."""
        tag: str | None = self.results["extra_data"].get("fix_first")
        return tag

    def __repr__(self) -> str:
        return as_text(self.results)


def results_of(rubric: Rubric, marks: Mapping[str, Mark], summary: str, **facts: Any) -> dict[str, Any]:
    """Gradescope's results.json. `marks` are by the checks' names, and `facts` go into its extra_data."""
    worth = _worth(rubric, marks)
    tests = [
        _reserved_test(number, check) if check.manual else _test(number, check, marks[check.name], worth[check.name])
        for number, check in enumerate(rubric.checks, start=1)
    ]
    most = sum(check.points for check in rubric.checks if not check.manual)
    leaderboard = [
        {"name": check.name, "value": round(figure, 3), "order": "asc" if scale.full < scale.none else "desc"}
        for check in rubric.checks
        if (scale := check.scale) and not check.hidden and (figure := marks[check.name].figure) is not None
    ]
    return {
        "score": round(sum(test["score"] for test in tests), 2),
        "output": summary,
        "output_format": "text",
        "stdout_visibility": "hidden",
        "tests": tests,
        "leaderboard": leaderboard,
        "extra_data": {"format": FORMAT, "max_score": most, "fix_first": None, **facts},
    }


def forfeit(rubric: Rubric, why: str, earlier: Mapping[str, Mark] | None = None, **facts: Any) -> dict[str, Any]:
    """No points at all. The mistakes that `earlier` checks had named are still told."""
    marks = {check.name: Mark(0.0, False, why) for check in rubric.checks}
    marks.update(
        {name: Mark(0.0, False, mark.feedback, mark.tags) for name, mark in (earlier or {}).items() if mark.tags}
    )
    return results_of(rubric, marks, f"No points. {why}", **facts)


def reserved_in(results: Mapping[str, Any]) -> dict[str, float]:
    """The points of the manual checks that staff have yet to mark, by their names."""
    extras = {test["name"]: test.get("extra_data", {}) for test in results["tests"]}
    return {name: extra["reserved"] for name, extra in extras.items() if "reserved" in extra}


def passed(results: Mapping[str, Any]) -> bool:
    return all(test["status"] == "passed" for test in results["tests"])


def tags_in(results: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys(tag for test in results["tests"] for tag in test["tags"]))


def as_text(results: Mapping[str, Any], show_hidden: bool = True) -> str:
    """A line per check, with the feedback under those that lost points. The same feedback is given once."""
    lines, told = [], {results["output"].split("\n")[0].replace("No points. ", "", 1)}
    for test in results["tests"]:
        hidden = test["visibility"] != "visible"
        labels = "".join(f" [{label}]" for label in [*test["tags"], *["hidden"] * hidden])
        points = f"{test['score']:g}/{test['max_score']:g}"
        extra = test.get("extra_data", {})
        status = "pass" if test["status"] == "passed" else "FAIL"
        status = "skip" if extra.get("left_out") else "open" if extra.get("unknown") else status
        if "reserved" in extra:
            status, points = "wait", f"?/{extra['reserved']:g}"
        elif extra.get("manual"):
            status = "mark"
        lines.append(f"{status} {points:>8}  {test['name']}{labels}")
        lost = test["score"] < test["max_score"] or test["status"] != "passed"
        if (lost or extra) and (show_hidden or not hidden) and (test["output"] not in told or extra.get("manual")):
            told.add(test["output"])
            for line in test["output"].splitlines():
                lines += textwrap.wrap(line, 110, initial_indent=" " * 15, subsequent_indent=" " * 17)
    total = f"Score: {results['score']:g} of {results['extra_data']['max_score']:g}"
    if reserved := sum(reserved_in(results).values()):
        total += f", with {reserved:g} more points reserved for the staff to mark"
    advice, *warnings = results["output"].split("\n")
    return "\n".join([*lines, "", *warnings, total, advice]).rstrip()


def as_junit(results: Mapping[str, Any]) -> bytes:
    tests, name = results["tests"], results["extra_data"]["assignment"]
    failures = sum(test["status"] != "passed" for test in tests)
    suite = ElementTree.Element("testsuite", name=name, tests=str(len(tests)), failures=str(failures), errors="0")
    for test in tests:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=test["name"])
        if test.get("extra_data", {}).keys() & {"left_out", "reserved"}:
            ElementTree.SubElement(case, "skipped", message=test["output"])
        if test["status"] != "passed":
            kind = " ".join(test["tags"]) or "failed"
            ElementTree.SubElement(case, "failure", type=kind, message=test["output"].split("\n")[0]).text = test[
                "output"
            ]
        ElementTree.SubElement(case, "system-out").text = f"{test['score']:g} of {test['max_score']:g} points"
    return bytes(ElementTree.tostring(suite, encoding="utf-8", xml_declaration=True))


def save(results: Mapping[str, Any], folder: Path) -> None:
    write_atomically(folder / "junit.xml", as_junit(results))
    write_atomically(folder / "results.json", json.dumps(results, indent=1))


def save_pictures(results: Mapping[str, Any], folder: Path | None = None) -> list[str]:
    """Write the failed checks' pictures, by default to a new temporary folder. Returns lines that tell of them."""
    lines = []
    for test in results["tests"]:
        if picture := test.get("extra_data", {}).get("picture"):
            folder = folder or Path(tempfile.mkdtemp(prefix="pursuit-pictures-"))
            path = (folder / f"check-{test['number']}.png").absolute()
            write_atomically(path, b64decode(picture["png"]))
            lines += [f'Where "{test["name"]}" went wrong: {path}', f"  {picture['caption']}"]
    return lines


def _worth(rubric: Rubric, marks: Mapping[str, Mark]) -> dict[str, float]:
    """Each check's points, once those of the checks that are left out have been shared among the others.

    The visible checks share among themselves, as do the hidden, so that the students' copy gives the same points.
    """
    checks = [check for check in rubric.checks if not check.manual]
    counted = [check for check in checks if check.points and marks[check.name].applies]
    groups = [[check for check in checks if check.hidden is hidden] for hidden in (False, True)]
    if not all(any(check in counted for check in group) for group in groups):
        groups = [checks]
    worth = {check.name: 0.0 for check in rubric.checks}
    for group in groups:
        to_give, sharing = sum(check.points for check in group), [check for check in group if check in counted]
        for index, check in enumerate(sharing):  # what rounding takes from one goes to the next
            share = check.points / sum(each.points for each in sharing[index:])
            unchanged = abs(to_give * share - check.points) < 1e-9
            worth[check.name] = check.points if unchanged else round(to_give * share, 2)
            to_give -= worth[check.name]
    return worth


def _reserved_test(number: int, check: Check) -> dict[str, Any]:
    """0 of 0, so that no system shows its points as lost."""
    text = f"Its {check.points:g} points are reserved: the staff mark this part. {check.hint}".rstrip()
    return {**_test(number, check, Mark(0.0, True, text), 0.0), "extra_data": {"reserved": check.points}}


def _test(number: int, check: Check, mark: Mark, points: float) -> dict[str, Any]:
    return {
        "name": check.name,
        "number": str(number),
        "score": points if mark.share == 1 else round(points * mark.share, 2),
        "max_score": points,
        "status": "passed" if mark.passed else "failed",
        "output": mark.feedback,
        "tags": list(mark.tags),
        "visibility": "after_published" if check.hidden else "visible",
        **({} if mark.applies else {"extra_data": {"left_out": True}}),
        **({"extra_data": {"note": True}} if mark.noted else {}),
        **({"extra_data": {"unknown": True}} if mark.is_unknown else {}),
        **({"extra_data": {"picture": dict(mark.picture)}} if mark.picture else {}),
    }
