"""Beginners' slips that would otherwise pass in silence: a setting that nothing reads, and a loop inside `step`."""

from __future__ import annotations

import ast
import signal
import sys
import threading
import time
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from types import FrameType
from typing import Callable, Iterable, Iterator

from pursuit_lab.control.wrappers import find_wrapper
from pursuit_lab.course.prepare import settable
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.faults import ControllerFault, Fault, FaultKind

TICK_S = 0.1
WARN_S, STOP_S = 2.0, 5.0  # of CPU time in one step; or twice as long asleep
ONE_COMMAND = "step must return one command, and is then called again: `seen` does not change while it runs"


def unread_settings(settings: Iterable[str], scenario: Scenario, path: Path) -> list[str]:
    """A warning for each key of `--set` that the controller file, which has been run, cannot have read."""
    keys = [key for key in settings if key in scenario.params]
    keys = [key for key in keys if not any(key in find_wrapper(name).params for name in scenario.wrappers)]
    nodes = [node for source in _sources(path) for node in _nodes(source)] if keys else []
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    used = {getattr(node, field) for node in nodes for field in ("attr", "id", "arg") if hasattr(node, field)}
    spreads = any(isinstance(node, ast.keyword) and node.arg is None for node in nodes)  # as in Gains(**task.params)
    names = texts | used if spreads or used & {"setattr", "__dict__", "vars"} else texts
    formatted = [node.values[0] for node in nodes if isinstance(node, ast.JoinedStr) and len(node.values) > 1]
    beginnings = tuple(str(part.value) for part in formatted if isinstance(part, ast.Constant))  # as in f"k_{axis}"
    known = (
        [name for name in texts if name.isidentifier()] + settable(scenario.scene.vehicle) + settable(scenario.sensor)
    )
    warnings = []
    for key in keys:
        if "params" not in used or not (key in names or key.startswith(beginnings)):
            lowered = {name.lower(): name for name in known if name != key}
            nearest = [lowered[name] for name in get_close_matches(key.lower(), lowered, 1, 0.5)]
            why = f"{path.name} never reads task.params" if "params" not in used else "nothing reads that name"
            asked = f" Did you mean {nearest[0]!r}?" if nearest and key not in names else ""
            warnings.append(f"Warning: --set {key} had no effect, as {why}.{asked}")
    return warnings


def _sources(path: Path) -> list[bytes]:
    """The file, the neighbours that it has imported, and our controllers if any of those builds on one."""
    folder, own, ours = path.resolve().parent, [path.read_bytes()], []
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if hasattr(module, "__dict__") else None
        if isinstance(file, str) and file.endswith(".py") and Path(file).is_file():
            if name.startswith("pursuit_lab.control.") and "PARAMS" in vars(module):
                ours.append(Path(file).read_bytes())
            elif _is_beside(file, folder) and not name.startswith("pursuit_lab"):
                own.append(Path(file).read_bytes())
    return own + ours if any(b"pursuit_lab.control" in source for source in own) else own


def _is_beside(file: str, folder: Path) -> bool:
    return folder in Path(file).resolve().parents and "-packages" not in file


def _nodes(source: bytes) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):
        return []


def suspect_loops(source: bytes) -> list[int]:
    """The lines of the `while` loops that may be endless: those with no way out, or failing that those of `step`."""

    def loops(nodes: Iterable[ast.AST]) -> list[ast.While]:
        return [node for node in nodes if isinstance(node, ast.While)]

    nodes = _nodes(source)
    steps = [node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == "step"]
    in_step = [loop for step in steps for loop in loops(ast.walk(step))]
    for group in (in_step, loops(nodes)):
        closed = [loop for loop in group if not any(isinstance(n, (ast.Return, ast.Break)) for n in ast.walk(loop))]
        if closed:
            return sorted(loop.lineno for loop in closed)
    return sorted(loop.lineno for loop in in_step)


@contextmanager
def watching_for_loops(path: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Points out a `while` loop in which one step stays. It ends the run if that is in `step`, or gets nowhere."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGALRM, _LoopWatch(path.resolve().parent, tell).look)
    signal.setitimer(signal.ITIMER_REAL, TICK_S, TICK_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


class _LoopWatch:
    def __init__(self, folder: Path, tell: Callable[[str], None]):
        self.folder, self.tell = folder, tell
        self.samples: dict[FrameType, list[tuple[int, str]]] = {}  # the calls that have lasted: lines and numbers
        self.began, self.told = (0.0, 0.0), False

    def look(self, number: int, frame: FrameType | None) -> None:
        stack: list[FrameType] = []
        while frame:
            file = frame.f_code.co_filename
            if "pursuit_lab" not in frame.f_globals.get("__name__", "") and _is_beside(file, self.folder):
                stack.insert(0, frame)
            frame = frame.f_back
        stack = stack[next((n for n, each in enumerate(stack) if each.f_code.co_name == "step"), len(stack)) :]
        if sys.gettrace() or not stack or stack[0] not in self.samples:  # a debugger may hold a step for ever
            self.samples, self.began = {}, (time.process_time(), time.monotonic())
        self.samples = {each: [*self.samples.get(each, []), (each.f_lineno, _numbers(each))] for each in stack}
        cpu_s, wall_s = time.process_time() - self.began[0], time.monotonic() - self.began[1]
        spent_s = max(cpu_s, wall_s / 2 * (cpu_s < wall_s / 20))
        if spent_s > (STOP_S if self.told else WARN_S):
            self._point_out(stack)

    def _point_out(self, stack: list[FrameType]) -> None:
        for frame in reversed(stack):
            lines, numbers = zip(*self.samples[frame])
            file = Path(frame.f_code.co_filename)
            loops = [node for node in _nodes(file.read_bytes()) if isinstance(node, ast.While)]
            around = [
                loop.lineno for loop in loops if loop.lineno <= min(lines) and max(lines) <= (loop.end_lineno or 0)
            ]
            if around and len(lines) > len(self.samples[stack[0]]) / 2:
                place = f"the loop in {file.name}, line {max(around)}"
                if not self.told:
                    self.told = True
                    self.tell(f"Warning: one step has now spent {WARN_S:g} s in {place}. {ONE_COMMAND}.")
                elif frame is stack[0] or len(set(numbers[-10:])) == 1:
                    what = f"never left {place} ({ONE_COMMAND})"
                    raise ControllerFault(Fault(what, "", FaultKind.OTHER, file.name, max(around)))
                return


def _numbers(frame: FrameType) -> str:
    """What shows whether a call is getting anywhere."""
    values = list(frame.f_locals.values())
    sizes = [len(each) for each in values if isinstance(each, (list, dict, set))]
    return repr([*sizes, *(each for each in values if isinstance(each, (int, float)))])
