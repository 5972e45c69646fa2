"""What the page's buttons do. This runs in the browser, in a web worker; static/worker.js passes the requests on."""

from __future__ import annotations

import base64
import io
import json
import os
import re
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence

import numpy as np

from pursuit_lab.archives import zipped
from pursuit_lab.control.load import file_design, run_file
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, make_scenario
from pursuit_lab.course.variants import for_student, id_file, variant_text
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run, run_notes
from pursuit_lab.judge.session import Session
from pursuit_lab.lab.parameters import overriding, sliders, with_values
from pursuit_lab.lab.project import FILE, check_names, is_editable, write_project
from pursuit_lab.lab.syntax import newer_syntax, syntax_error
from pursuit_lab.report.page import render_page
from pursuit_lab.sim.faults import Fault, describe
from pursuit_lab.submissions.source import is_untouched, needed_files

if TYPE_CHECKING:
    from pursuit_lab.course.rubric import Check
    from pursuit_lab.grading.grade import Mark
    from pursuit_lab.grading.grader import Grader
    from pursuit_lab.submissions.submission import Submission

Helpers = Optional[Mapping[str, str]]  # the text of each file beside the controller, by its name
MAX_LABELLED = 3  # values in a run's label


class Workbench:
    """Its public methods are the requests. `tell` shows the student how far a long one has come."""

    def __init__(self, assignment: str, folder: str, tell: Callable[[str], None]):
        self.assignment, self.tell = load_assignment(assignment), tell
        self.folder = Path(folder).resolve()
        self.path = self.folder / "work" / FILE
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.scenario = make_scenario(self.assignment)
        self.last: Record | None = None
        self._last_values: dict[str, Any] = {}

    @cached_property
    def grader(self) -> Grader:
        from pursuit_lab.grading.grader import Grader  # so that the first run does not wait for it

        return Grader(self.assignment)

    def answer(self, request: str) -> str:
        """JSON in, JSON out."""
        method, arguments = json.loads(request)
        try:
            return json.dumps({"value": getattr(self, method)(**arguments)})
        except PursuitError as error:
            return json.dumps({"error": str(error)})

    def choose(self, student: str) -> str:
        """From now on, drive and grade this student's variant."""
        chosen = for_student(self.assignment, student)
        if chosen != self.assignment:
            self.assignment, self.scenario, self.last = chosen, make_scenario(chosen), None
            vars(self).pop("grader", None)
        return variant_text(chosen)

    def run(
        self, source: str, seed: int, moved: Mapping[str, Any], compare: bool, helpers: Helpers = None
    ) -> dict[str, Any]:
        """`moved` has each moved slider's `value`, and the file's value that it was moved `from`.

        A slider gives way when its value in the file is edited. With `compare`, the report shows the last run too.
        While the file does not load, `sliders` is None.
        """
        before, self.last = self.last, None
        files = write_project(self.path.parent, source, helpers)
        found = self._sliders(files[FILE])[0]
        declared = {each["name"]: each["value"] for each in found or ()}
        changes = _changes(moved, declared)
        edited = [name for name in moved if name in declared and name not in changes]
        values = {**declared, **changes}
        if seed != self.scenario.seed:
            self.scenario = make_scenario(self.assignment, Options(seed=seed))
        code = overriding(files[FILE].decode(), changes).encode() if changes else files[FILE]
        with _inside(self.path.parent):
            record = run(
                replace(self.scenario, params={**self.scenario.params, **changes}), file_design(self.path, code)
            )
        notes = [f"The slider for {name} gave way to the new value in your file." for name in edited]
        records, labels = [record], [_label(FILE, values, [*changes][:MAX_LABELLED])]
        differ = [name for name in values if values[name] != self._last_values.get(name)]
        if compare and before and record.result.steps:
            if differ and np.array_equal(record.commands, before.commands):
                labels = [FILE]
                notes.append(f"Changing {' and '.join(differ)} made no difference to this run.")
            else:
                records, labels = [record, before], [_label("now", values, differ[:MAX_LABELLED])]
                labels.append(_label("before", self._last_values, differ[:MAX_LABELLED]))
        if record.result.steps:
            self.last, self._last_values = record, values
        todo = record.fault.todo if record.fault else ""
        verdict, mark = f"Next: {todo}" if todo else record.result.detail, _mark([record.fault], files)
        if record.fault and not todo and not record.result.steps:
            mark = next(_syntax_errors(files, needed_files(files, FILE)), mark)
            verdict = f"The run did not start. {mark['text'] if mark else f'The controller {record.fault.what}.'}"
        return {
            "verdict": " ".join([verdict, *notes]),
            "summary": "\n".join([record.result.summary(), *run_notes(record)]) if record.result.steps else "",
            "finished": record.result.finished,
            "report": render_page(records, labels) if record.result.steps else None,
            "traceback": record.fault.traceback if record.fault and not todo else "",
            "mark": mark,
            "sliders": found,
            "moved": {name: each for name, each in moved.items() if name not in edited},
        }

    def grade(self, source: str, helpers: Helpers = None) -> dict[str, Any]:
        from pursuit_lab.grading.run import GradingRun
        from pursuit_lab.lab.in_process import InProcessController
        from pursuit_lab.sandbox.host import Breach

        files = write_project(self.path.parent, source, helpers)
        grader, tell, breach = self.grader, self.tell, ""
        submission, rubric = self._controller_in(self.path), grader.rubric

        class Told(GradingRun):
            def mark(self, check: Check) -> Mark:
                tell(f"Check {len(self.marks) + 1} of {len(rubric.checks)}: {check.name}")
                return super().mark(check)

        with InProcessController(submission, self.path.parent, rubric.limits, rubric.packages) as student:
            grading = Told(grader, student, submission)
            try:
                grading.run_checks()
            except Breach as error:
                breach = error.told(submission)
        faults = [each.fault for each in grading.marks.values()] + [each.fault for each in grading.records.values()]
        return {
            "results": grader.conclude(grading, breach, student.breaches),
            "printed": student.printed,
            "mark": next(_syntax_errors(files, needed_files(files, FILE)), _mark(faults, files)),
        }

    def warning(self, source: str, version: Sequence[int], helpers: Helpers = None) -> str:
        """`version` is that of the Python which built the site."""
        others = (newer_syntax(text, version, name) for name, text in (helpers or {}).items() if name.endswith(".py"))
        return " ".join(filter(None, [newer_syntax(source, version), *others]))

    def doubts(
        self, source: str, version: Sequence[int], moved: Mapping[str, Any], helpers: Helpers = None
    ) -> dict[str, Any]:
        """What to ask about before a hand-in: the `faults` of the files, and the values that are only on sliders."""
        files = write_project(self.path.parent, source, helpers)
        found, failure = self._sliders(files[FILE])
        faults = [mark["text"] for mark in _syntax_errors(files, files)] or [failure]
        if not helpers and is_untouched(files[FILE], self.grader.reader.expected.starter):
            faults.append("None of the starter's TODOs is done yet.")
        free = {each["name"]: each["value"] for each in found or () if not each["fixed"]}
        return {
            "faults": [text for text in (*faults, self.warning(source, version, helpers)) if text],
            "unkept": _changes(moved, free),
        }

    def complete(self, files: Mapping[str, str], file: str, path: Sequence[str]) -> list[Any]:
        from pursuit_lab.lab.completion import completions

        return completions(files, file, path, self._samples)

    def check_names(self, names: Sequence[str]) -> None:
        check_names(names)

    def keep(self, source: str, values: Mapping[str, float]) -> str:
        return with_values(source, values)

    def record(self) -> str:
        """The last run's, in base 64."""
        if self.last is None:
            raise InputError("There is no run yet. Press Run first.")
        self.last.save(self.folder / "lap.json.gz")
        return base64.b64encode((self.folder / "lap.json.gz").read_bytes()).decode()

    def pack(self, source: str, team: str, helpers: Helpers = None) -> dict[str, str]:
        from pursuit_lab.grading.packing import archive_name, pack
        from pursuit_lab.submissions.submission import Submission

        if self.assignment.variants and not self.assignment.variant:
            raise InputError("Staff grade your own variant, and not the original course. Type your own ID first.")
        name = archive_name(self.grader.rubric, self.assignment.name, team)
        files = write_project(self.path.parent, source, helpers)
        work = Submission(FILE, files)
        archive = pack(
            replace(work, files={**files, **self.grader.reader.pointer_to(work), **id_file(self.assignment)}), team
        )
        return {"name": name, "data": base64.b64encode(archive).decode()}

    def zip(self, source: str, helpers: Helpers = None) -> str:
        """All the files, in base 64."""
        return base64.b64encode(zipped(write_project(self.path.parent, source, helpers))).decode()

    def open(self, name: str, data: str) -> str:
        """The text of a Python or data file, which is given in base 64; or of the controller in a hand-in."""
        return str(next(iter(self.unpack(name, data)["files"].values())))

    def unpack(self, name: str, data: str) -> dict[str, Any]:
        """The `files` in a file, a notebook or a hand-in, and those `left_out`. If `whole`, they replace all others."""
        from pursuit_lab.grading.work import POINTER
        from pursuit_lab.submissions.hand_in import as_utf8

        name, content = Path(name).name, base64.b64decode(data)
        text = as_utf8(content).decode("utf-8", errors="replace")
        is_controller = name == FILE or re.search(r"(?m)^class Controller\b|def step\(self, seen|rospy|rclpy", text)
        if (is_editable(name) or name.endswith(".py")) and not is_controller and "\0" not in text:
            return {"files": {name: text}, "left_out": [], "whole": False}
        path = self.folder / "opened" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        try:
            submission = self._as_written(path)
        finally:
            path.unlink()
        if name.lower().endswith(".py"):
            return {"files": {FILE: text}, "left_out": [], "whole": False}
        others = sorted({*submission.files} - {submission.entry, POINTER})
        kept = {FILE: submission.entry, **{each: each for each in others if is_editable(each) and each != FILE}}
        files = {key: as_utf8(submission.files[each]).decode("utf-8", errors="replace") for key, each in kept.items()}
        return {"files": files, "left_out": [each for each in others if each not in kept.values()], "whole": True}

    def _as_written(self, path: Path) -> Submission:
        """The work that the grader would take, without the repairs that it makes to grade it."""
        from pursuit_lab.submissions.hand_in import BadSubmission, read_hand_in
        from pursuit_lab.submissions.submission import every_candidate

        try:
            work = self._controller_in(path)
        except BadSubmission as error:  # what is wrong with its one controller can be mended in the editor
            named = [each for each in error.candidates if Path(each).name == FILE] or error.candidates
            if len(named) != 1:
                raise
            work = self._controller_in(path, named[0])
        found = [each.submission for each in every_candidate(read_hand_in(path), self.grader.reader.expected)]
        alike = [each for each in found if each.entry == work.entry and each.files.keys() == work.files.keys()]
        return alike[0] if len(alike) == 1 else work

    def _controller_in(self, path: Path, chosen: str = "") -> Submission:
        from pursuit_lab.nodes.program import Node

        work = self.grader.read(path, path == self.path, chosen)
        if isinstance(work, Node):
            raise InputError(f"{path.name} is a ROS node, and a browser has no ROS. The lab takes a controller file.")
        return work

    @cached_property
    def _samples(self) -> dict[str, Any]:
        with Session(self.scenario) as session:
            return {"seen": session.reset(), "task": session.task}

    def _sliders(self, code: bytes) -> tuple[list[dict[str, Any]] | None, str]:
        """None if the file does not load; and why it could not drive. The run shows what the file prints."""
        try:
            with _inside(self.path.parent), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                module = run_file(self.path, code)
        except BaseException as error:
            return None, f"Your code does not load: it {describe(error).what}."
        declared, ranges = getattr(module, "PARAMS", None), self.assignment.tuning.get("ranges", {})
        speeds = ranges.get("speed", [0])[0], self.scenario.scene.vehicle.max_speed_mps
        found = sliders(
            declared if isinstance(declared, Mapping) else {}, self.assignment.params, {**ranges, "speed": speeds}
        )
        return found, "" if callable(getattr(module, "Controller", None)) else f"{FILE} has no class Controller."


@contextmanager
def _inside(folder: Path) -> Iterator[None]:
    """As in grading, the student's code finds its data files in the working folder."""
    before = os.getcwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(before)


def _changes(moved: Mapping[str, Any], declared: Mapping[str, Any]) -> dict[str, Any]:
    return {name: each["value"] for name, each in moved.items() if (name, each["from"]) in declared.items()}


def _syntax_errors(files: Mapping[str, bytes], names: Iterable[str]) -> Iterator[dict[str, Any]]:
    return filter(None, (syntax_error(name, files[name]) for name in sorted(names) if name.endswith(".py")))


def _label(when: str, values: Mapping[str, Any], names: Iterable[str]) -> str:
    shown = ", ".join(f"{name}={values.get(name)}" for name in names)
    return f"{when} ({shown})" if shown else when


def _mark(faults: Iterable[Fault | None], files: Iterable[str]) -> dict[str, Any] | None:
    """The line to mark in the editor: that of the first TODO, or else of the first error."""
    paths = {Path(name).name: name for name in sorted(files, key=len, reverse=True)}
    own = [fault for fault in faults if fault and fault.file in paths and fault.line]
    if not own:
        return None
    fault = min(own, key=lambda each: (not each.todo, each.todo_number))
    text = fault.todo or f"The controller {fault.what}."
    return {"file": paths[fault.file], "line": fault.line, "text": text, "todo": bool(fault.todo)}
