"""What the page's buttons do. This runs in the browser, in a web worker; static/worker.js passes the requests on."""

from __future__ import annotations

import base64
import io
import json
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Iterable, Mapping, Sequence

from pursuit_lab.control.load import file_design, run_file
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, make_scenario
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run, run_notes
from pursuit_lab.lab.parameters import sliders, with_values
from pursuit_lab.lab.syntax import newer_syntax
from pursuit_lab.report.page import render_page
from pursuit_lab.sim.faults import Fault

if TYPE_CHECKING:
    from pursuit_lab.course.rubric import Check
    from pursuit_lab.grading.grade import Mark
    from pursuit_lab.grading.grader import Grader
    from pursuit_lab.submissions.submission import Submission

FILE = "controller.py"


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

    def run(self, source: str, seed: int, moved: Mapping[str, Any], compare: bool) -> dict[str, Any]:
        """`moved` has each moved slider's `value`, and the file's value that it was moved `from`.

        A slider gives way when its value in the file is edited. With `compare`, the report shows the last run too.
        """
        code = self._saved(source)
        found = sliders(self._declared(code), self.assignment.params, self.assignment.tuning.get("ranges", {}))
        values = {each["name"]: each["value"] for each in found}
        changes = {name: each["value"] for name, each in moved.items() if (name, each["from"]) in values.items()}
        values.update(changes)
        if seed != self.scenario.seed:
            self.scenario = make_scenario(self.assignment, Options(seed=seed))
        record = run(replace(self.scenario, params={**self.scenario.params, **changes}), file_design(self.path, code))
        records, labels = [record], [FILE]
        if compare and self.last:
            differ = [name for name in values if values[name] != self._last_values.get(name)][:3]
            records, labels = [record, self.last], [_label("now", values, differ)]
            labels.append(_label("before", self._last_values, differ))
        self.last, self._last_values = record, values
        todo = record.fault.todo if record.fault else ""
        return {
            "verdict": f"Next: {todo}" if todo else record.result.detail,
            "summary": "\n".join([record.result.summary(), *run_notes(record)]) if record.result.steps else "",
            "finished": record.result.finished,
            "report": render_page(records, labels) if record.result.steps else None,
            "traceback": record.fault.traceback if record.fault and not todo else "",
            "mark": _mark([record.fault]),
            "sliders": found,
            "moved": {name: moved[name] for name in changes},
        }

    def grade(self, source: str) -> dict[str, Any]:
        from pursuit_lab.grading.run import GradingRun
        from pursuit_lab.lab.in_process import InProcessController
        from pursuit_lab.sandbox.host import Breach

        self._saved(source)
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
            "mark": _mark(faults),
        }

    def warning(self, source: str, version: Sequence[int]) -> str:
        """`version` is that of the Python which built the site."""
        return newer_syntax(source, version)

    def keep(self, source: str, values: Mapping[str, float]) -> str:
        return with_values(source, values)

    def record(self) -> str:
        """The last run's, in base 64."""
        if self.last is None:
            raise InputError("There is no run yet. Press Run first.")
        self.last.save(self.folder / "lap.json.gz")
        return base64.b64encode((self.folder / "lap.json.gz").read_bytes()).decode()

    def pack(self, source: str, team: str) -> dict[str, str]:
        from pursuit_lab.grading.packing import archive_name, pack

        self._saved(source)
        name = archive_name(self.grader.rubric, self.assignment.name, team)
        return {"name": name, "data": base64.b64encode(pack(self._controller_in(self.path), team)).decode()}

    def open(self, name: str, data: str) -> str:
        """The controller in a file, a notebook or a hand-in, which is given in base 64."""
        from pursuit_lab.submissions.submission import BadSubmission

        path = self.folder / "opened" / Path(name).name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(base64.b64decode(data))
        try:
            submission = self._controller_in(path)
        except BadSubmission as error:  # what is wrong with its one controller can be mended in the editor
            if len(error.candidates) != 1:
                raise
            submission = self._controller_in(path, error.candidates[0])
        finally:
            path.unlink()
        others = sorted(each for each in submission.files if each.endswith(".py") and each != submission.entry)
        if others:
            raise InputError(f"The lab edits one file, and {name} also holds {others[0]}. Open the controller alone.")
        return submission.files[submission.entry].decode("utf-8-sig", errors="replace")

    def _controller_in(self, path: Path, chosen: str = "") -> Submission:
        from pursuit_lab.nodes.program import Node

        work = self.grader.read(path, chosen=chosen)
        if isinstance(work, Node):
            raise InputError(f"{path.name} is a ROS node, and a browser has no ROS. The lab takes a controller file.")
        return work

    def _saved(self, source: str) -> bytes:
        code = source.encode(errors="replace")
        self.path.write_bytes(code)
        return code

    def _declared(self, code: bytes) -> Mapping[str, Any]:
        """The file's PARAMS. What it prints or raises on loading is shown by the run, which loads it again."""
        with suppress(BaseException), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return dict(run_file(self.path, code).PARAMS)
        return {}


def _label(when: str, values: Mapping[str, Any], names: Iterable[str]) -> str:
    shown = ", ".join(f"{name}={values.get(name)}" for name in names)
    return f"{when} ({shown})" if shown else when


def _mark(faults: Iterable[Fault | None]) -> dict[str, Any] | None:
    """The line to mark in the editor: that of the first TODO, or else of the first error."""
    own = [fault for fault in faults if fault and fault.file == FILE and fault.line]
    if not own:
        return None
    fault = min(own, key=lambda each: (not each.todo, each.todo_number))
    return {"line": fault.line, "text": fault.todo or f"The controller {fault.what}.", "todo": bool(fault.todo)}
