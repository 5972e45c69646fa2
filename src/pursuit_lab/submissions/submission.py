"""Which of the files that a team handed in is its controller. Where that is in doubt, nothing is guessed."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Callable, Collection, Iterator, Mapping, NamedTuple, Sequence

from pursuit_lab.errors import with_terminal
from pursuit_lab.files import MB
from pursuit_lab.submissions import source
from pursuit_lab.submissions.hand_in import (
    ARCHIVES,
    DOCUMENTS,
    MAX_BYTES,
    MAX_DOCUMENT_BYTES,
    MAX_ENTRIES,
    MAX_FILES,
    MAX_NESTING,
    MAX_STREAM_BYTES,
    BadSubmission,
    Entry,
    HandIn,
    NotCode,
    as_utf8,
    below,
    folder_of,
    is_litter,
    read_hand_in,
    without_folders,
)
from pursuit_lab.submissions.notebook import notebook_files

__all__ = [
    "ARCHIVES",
    "DOCUMENTS",
    "MAX_BYTES",
    "MAX_DOCUMENT_BYTES",
    "MAX_ENTRIES",
    "MAX_FILES",
    "MAX_NESTING",
    "MAX_STREAM_BYTES",
    "BadSubmission",
    "Entry",
    "NotCode",
    "Submission",
    "is_litter",
    "read_submission",
]

MAX_CANDIDATES = 50  # more are not compared, as the work grows with the square of their number
Tell = Callable[[str], None]  # hears each decision about the files, as a sentence


@dataclass(frozen=True)
class Submission:
    entry: str  # the controller's file name
    files: Mapping[str, bytes]  # it and what lies beside and below it, by path

    @property
    def digest(self) -> str:
        hashes = [(name, hashlib.sha256(content).hexdigest()) for name, content in sorted(self.files.items())]
        return hashlib.sha256(ascii((self.entry, hashes)).encode()).hexdigest()


class Expected(NamedTuple):
    """What the assignment says about the work."""

    solution_name: str = ""  # the file that a student may have filled in where it lay
    starter: bytes = b""
    form: str = "any"


class Candidate(NamedTuple):
    """A file or a notebook that may be the controller."""

    path: str  # within the hand-in, as a policy's `files:` names it
    submission: Submission
    untouched: bool = False  # it is the starter
    certain: bool = True  # False for code that has no sign of a controller, or is not in a Python file

    @property
    def code(self) -> bytes:
        return self.submission.files[self.submission.entry]

    @property
    def needs(self) -> set[str]:
        """The paths within the hand-in that it imports or names."""
        entry, files = self.submission.entry, self.submission.files
        return {folder_of(self.path) + name for name in source.needed_files(files, entry) - {entry}}

    @property
    def essence(self) -> tuple[object, ...]:
        """The same for two copies of one piece of work."""
        entry, files = self.submission.entry, self.submission.files
        others = sorted(source.needed_files(files, entry) - {entry})
        return source.essence(self.code), *((name, source.essence(files[name])) for name in others)


def read_submission(path: Path, solution_name: str = "", neighbours: bool = False) -> Submission:
    """`solution_name` is the file that a student may have filled in where it lay.

    With `neighbours`, a single file brings along the modules beside it that it imports.
    """
    return _controller_of(read_hand_in(path, neighbours), path, solution_name)


def read_files(path: Path, neighbours: bool = False, solution_name: str = "") -> dict[str, bytes]:
    """All that was handed in, by path. Archives within it count only if no code lies outside them."""
    hand_in = read_hand_in(path, neighbours)
    loose = hand_in.without_archives()
    hand_in = loose if any(name.endswith((".py", "package.xml")) for name in loose.files) else hand_in
    refuse_unreadable(hand_in, [])
    return hand_in.files


def controller_in(files: Mapping[str, bytes], path: Path, solution_name: str = "") -> Submission:
    """The controller among the files that were read from `path`."""
    return _controller_of(HandIn(path.name, dict(files)), path, solution_name)


def _controller_of(hand_in: HandIn, path: Path, solution_name: str) -> Submission:
    expected = Expected(solution_name)
    candidates = given_file(hand_in, path, expected) or candidates_in(hand_in, expected)
    refuse_unreadable(hand_in, [each.path for each in candidates])
    return choose(candidates, hand_in.name).submission


def given_file(hand_in: HandIn, path: Path, expected: Expected) -> list[Candidate]:
    """A file that is given by its path is the controller, whatever the modules that came with it define."""
    own = (each for each in every_candidate(hand_in, expected) if each.path == path.name) if path.is_file() else ()
    return [each for each in own if each.certain or path.suffix.lower() == ".py"]


def refuse_unreadable(hand_in: HandIn, candidates: Sequence[str]) -> None:
    """What cannot be read may be the very work, whatever else there is."""
    if hand_in.unreadable:
        raise BadSubmission(next(iter(hand_in.unreadable.values())), candidates)


def candidates_in(hand_in: HandIn, expected: Expected, nodes: Collection[str] = ()) -> list[Candidate]:
    """Each different piece of work, the likeliest first; or else the starters, with whatever other code there is.

    `nodes` are the files that belong to ROS nodes. A damaged notebook is added to the hand-in's `unreadable`.
    """
    everything = sorted(every_candidate(hand_in, expected, nodes), key=_likelihood)
    found = [each for each in everything if each.certain]
    if len(found) > MAX_CANDIDATES:
        return found[:MAX_CANDIDATES]
    parts = {path for each in found if _has_the_name(each.path) and not each.untouched for path in each.needs}
    found = [each for each in found if each.path not in parts] or found
    work = [each for each in found if not each.untouched]
    if not work:
        others = [each for each in everything if not each.certain][:MAX_CANDIDATES]
        parts = {path for each in (*found, *others) for path in each.needs}
        others = [each for each in others if each.path not in parts]
        named = [each for each in others if _has_the_name(each.path) or _name(each.path) == expected.solution_name]
        work = [*(named or [each for each in others if not found or b"def " in each.code]), *found]
    different: dict[object, Candidate] = {}
    for each in work:
        different.setdefault(each.essence if len(work) > 1 else None, each)
    return list(different.values())


def choose(candidates: Sequence[Candidate], label: str) -> Candidate:
    paths = [each.path for each in candidates]
    if not candidates:
        remedy = with_terminal(" Pack it with: pursuit submit")
        raise NotCode(f"{label} holds no controller.py, nor any other Python file.{remedy}")
    if len(candidates) > 1:
        starters = [each.path for each in candidates if each.untouched]
        problem = f"has several controllers ({listed(paths)})"
        if starters and len(starters) < len(paths):
            others = [path for path in paths if path not in starters]
            problem = f"has the untouched starter ({listed(starters)}), and other code ({listed(others)})"
        raise BadSubmission(f"{label} {problem}. Hand in one controller.py, with your class Controller in it.", paths)
    (only,) = candidates
    is_text = b"\0" not in only.code and not re.match(rb'%PDF|\{\\rtf|\s*<|\s*\{\s*"(cells|nbformat|meta)', only.code)
    if not is_text:
        raise BadSubmission(f"{only.path!a} is not Python, in spite of its name. Save the code as plain text.")
    if not only.submission.entry.lower().endswith(".py"):
        raise BadSubmission(f"{only.path!a} holds a controller, but its name does not end in .py. Rename it.", paths)
    return only


def renamed_class(code: bytes) -> str:
    """The one class that stands where Controller is missing, if there is one."""
    names = [] if source.defines_controller(code, or_imports=True) else list(source.controller_classes(code))
    used = [name for name in names if re.search(rf"(= *|class \w+\(){name}[()]".encode(), code)]
    names = [name for name in names if name not in used] or names
    return names[0] if len(names) == 1 else ""


def listed(paths: Sequence[str], most: int = 5) -> str:
    return ", ".join([*map(ascii, paths[:most]), *([f"and {len(paths) - most} more"] if len(paths) > most else [])])


def every_candidate(hand_in: HandIn, expected: Expected, nodes: Collection[str] = ()) -> Iterator[Candidate]:
    """All the Python files and notebooks, and any other text that has a class Controller."""
    files = hand_in.files
    ours = tuple(name[: -len("control/task.py")] for name in files if name.endswith("pursuit_lab/control/task.py"))
    folders: dict[str, dict[str, bytes]] = {}

    def beside(path: str) -> dict[str, bytes]:
        folder = folder_of(path)
        if folder not in folders:
            inner = tuple(f"{name}/" for name in hand_in.opened if not folder.startswith(f"{name}/"))
            folders[folder] = below({name: files[name] for name in files if not name.startswith(inner)}, folder)
        return folders[folder]

    def candidate(path: str, entry: str, own: Mapping[str, bytes]) -> Candidate:
        code, named = own[entry], entry.lower() in ("controller.py", expected.solution_name)
        takes_task = "task" in source.controller_classes(code).values()
        certain = entry.lower().endswith(".py") and (source.defines_controller(code, named) or takes_task)
        return Candidate(path, Submission(entry, own), certain and source.is_untouched(code, expected.starter), certain)

    for path, content in files.items():
        name = _name(path)
        # A copy of our own package has controllers of ours, and a ROS node called controller.py.
        is_ours = path.startswith(ours) and name != expected.solution_name
        if path in nodes or is_ours or path.endswith("_lab/ros/controller.py"):
            continue
        if name.lower().endswith(".py"):
            yield candidate(path, name, beside(path))
        elif name.lower().endswith(".ipynb"):
            try:
                written = notebook_files(name, content, _names_in(expected.starter))
            except ValueError:
                if b"Controller" in content or not any(each.lower().endswith(".py") for each in files):
                    hand_in.unreadable[path] = f"{path} is not a whole Jupyter notebook, or is too long. Save it again."
                continue
            own = without_folders({**{key: each for key, each in beside(path).items() if key != name}, **written})
            inner = [candidate(path, entry, own) for entry in written if entry.endswith(".py") and entry in own]
            parts = {part for each in inner if each.certain and len(inner) > 1 for part in each.needs}
            inner = [each for each in inner if folder_of(path) + each.submission.entry not in parts] or inner
            inner = [each for each in inner if each.certain] or inner
            yield from (
                each._replace(path=f"{path}:{each.submission.entry}") if len(inner) > 1 else each for each in inner
            )
        elif len(content) < MB and not name.lower().endswith((".md", ".pyc", ".html", *DOCUMENTS, *ARCHIVES)):
            code = as_utf8(content)
            if re.search(rb"^class Controller\b.*:", code, re.M) and not source.is_untouched(code, expected.starter):
                yield candidate(path, name, {**beside(path), name: code})


def _names_in(starter: bytes) -> set[str] | None:
    """Its functions and classes, which checks may call."""
    tree = source.parsed(starter) if starter else None
    if tree is None:
        return None
    return {name for name, node in source.bindings(tree).items() if isinstance(node, source.DEFINITIONS)}


def _name(path: str) -> str:
    return PurePosixPath(path).name


def _has_the_name(path: str) -> bool:
    return _name(path).lower() == "controller.py"


def _likelihood(candidate: Candidate) -> tuple[bool, bool, int, str]:
    path = candidate.path
    return ".ipynb" in path.lower(), not _has_the_name(path), path.count("/"), path
