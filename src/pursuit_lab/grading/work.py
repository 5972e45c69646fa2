"""From what a team handed in to the one thing that is graded: a controller file, or a ROS node."""

from __future__ import annotations

import shlex
import sys
from contextlib import suppress
from dataclasses import replace
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from pathlib import Path, PurePosixPath
from typing import Mapping, NamedTuple, Sequence

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import solution_path, starter_of
from pursuit_lab.course.rubric import Rubric
from pursuit_lab.errors import InputError
from pursuit_lab.nodes.program import (
    Node,
    NodeOptions,
    Program,
    is_a_controller,
    likeliest,
    node_of,
    packages_in,
    programs_in,
    read_node,
)
from pursuit_lab.sandbox.packages import ALWAYS, allowed_modules
from pursuit_lab.submissions import source
from pursuit_lab.submissions.hand_in import BadSubmission, HandIn, below, folder_of, read_hand_in
from pursuit_lab.submissions.submission import (
    Candidate,
    Expected,
    Submission,
    Tell,
    candidates_in,
    choose,
    every_candidate,
    given_file,
    listed,
    refuse_unreadable,
    renamed_class,
)

# `pursuit submit` writes it where the files alone leave a doubt: a path, and on a second line a node's arguments.
POINTER = "GRADE_THIS.txt"


def ignore(text: str) -> None:
    """The Tell of whoever does not listen."""


class _Found(NamedTuple):
    """The controller files and the nodes that differ from one another."""

    files: list[Candidate]
    programs: list[Program]
    has_work: bool  # anything but starters and stray code

    @property
    def paths(self) -> list[str]:
        return [*(each.path for each in self.programs), *(each.path for each in self.files)]


class WorkReader:
    """Reads hand-ins for one assignment. `packages` are those that its rubric lists; None checks no imports."""

    def __init__(self, expected: Expected, options: NodeOptions, packages: Sequence[str] | None = None):
        self.expected, self.options, self.packages = expected, options, packages

    def read(self, path: Path, own: bool = False, chosen: str = "", tell: Tell = ignore) -> Submission:
        """Raises BadSubmission where there is a doubt, unless staff have `chosen` a path within the hand-in.

        `own` says that the path is where its author works: a file brings what it imports, and in a folder
        controller.py counts, whatever old attempts lie around it.
        """
        hand_in = read_hand_in(path, own)
        if hand_in.left_out:
            tell(f"Left out: {listed(hand_in.left_out)}.")
        if chosen:
            return self._chosen(hand_in, chosen, tell)
        at_home = own and path.is_dir()
        if at_home and self._find(hand_in.without_archives()).has_work:
            hand_in = hand_in.without_archives()
        found, arguments = self._pointed_at(hand_in)
        if not found.programs:
            found = found._replace(files=given_file(hand_in, path, self.expected) or found.files)
        usual = [each for each in found.files if each.path == "controller.py" and each.certain and not each.untouched]
        if at_home and usual and len(found.files) > 1:
            others = [each.path for each in found.files if each is not usual[0]]
            tell(f"Taking controller.py, and not {listed(others)}. To take another, give its path.")
            found = found._replace(files=usual)
        refuse_unreadable(hand_in, found.paths)
        if found.programs and found.files:
            both = f"a ROS node ({listed(found.paths[:1])}) and a controller file ({listed([found.files[0].path])})"
            raise BadSubmission(f"{hand_in.name} has both {both}. Hand in only one of them.", found.paths)
        if not found.programs and not any(self.options):
            return self._controller(choose(found.files, hand_in.name), hand_in, tell)
        options = self.options._replace(arguments=self.options.arguments or arguments)
        if own and path.suffix.lower() == ".py" and path.is_file():
            node = read_node(path, options)
        else:
            node = self._node(hand_in, found.programs, options)
        if self.expected.form == "file":
            problem = f"This assignment asks for a controller file, and {node.name!a} is a ROS node."
            raise BadSubmission(problem, found.paths)
        return node

    def pointer_to(self, work: Submission) -> dict[str, bytes]:
        """The file to pack with it, if staff could otherwise take something else among its files."""
        path, arguments = work.entry, ""
        if isinstance(work, Node):
            path, arguments = (
                f"{work.package}/{path}".lstrip("/") if work.compiled else path,
                shlex.join(work.arguments),
            )
        if not arguments and self._find(HandIn("", dict(work.files))).paths == [path]:
            return {}
        return {POINTER: f"{path}\n{arguments}\n".encode(errors="replace")}

    def _find(self, hand_in: HandIn) -> _Found:
        """Real work comes before a starter, and the form that the assignment asks for before the other."""
        programs = list(programs_in(hand_in.files))
        scripts = {each.entry for each in programs}
        files = candidates_in(hand_in, self.expected, scripts)
        if not programs:
            return _Found(files, [], any(each.certain and not each.untouched for each in files))
        packaged = tuple(f"{each.package}/".lstrip("/") for each in programs if each.package is not None)
        if self.expected.form != "file":
            parts = {name for name in hand_in.files if name.startswith(packaged)}
            files = candidates_in(hand_in, self.expected, scripts | parts)
        work = [each for each in files if each.certain and not each.untouched]
        begun = [each for each in programs if not self._is_starter(each, hand_in.files)]
        stray = not packaged and any(is_a_controller(each.code) for each in work)  # a script beside a controller
        asks_for_node = self.expected.form == "node" or any(self.options)
        if work and (not begun or (not asks_for_node and (self.expected.form == "file" or stray))):
            return _Found(work, [], True)
        different = {self._essence(each, hand_in.files): each for each in sorted(begun or programs, key=_depth)[::-1]}
        return _Found(
            work if packaged and not asks_for_node else [],
            likeliest(list(different.values()), self.options.executable),
            bool(begun),
        )

    def _is_starter(self, program: Program, files: Mapping[str, bytes]) -> bool:
        law = files.get(f"{folder_of(program.entry)}controller.py")
        untouched = not program.compiled and source.is_untouched(files[program.entry], b"")
        return untouched and (law is None or source.is_untouched(law, self.expected.starter))

    def _essence(self, program: Program, files: Mapping[str, bytes]) -> tuple[object, ...]:
        """The same for two copies of one node."""
        name = PurePosixPath(program.entry).name
        if program.package is None:
            return Candidate(program.path, Submission(name, below(files, folder_of(program.entry)))).essence
        folder = f"{program.package}/".lstrip("/")
        return program.path[len(folder) :], *sorted(below(_without_namesakes(files, program.package), folder).items())

    def _pointed_at(self, hand_in: HandIn) -> tuple[_Found, str]:
        """What was found, narrowed by the pointer if all of it came in one archive with that. Then node arguments."""
        pointers = {name: hand_in.files.pop(name) for name in list(hand_in.files) if name.split("/")[-1] == POINTER}
        found = self._find(hand_in)
        for name, text in pointers.items():
            entry, _, arguments = text.decode(errors="replace").strip().partition("\n")
            named = self._named(hand_in, folder_of(name) + entry.strip())
            if named.has_work and all(path.startswith(folder_of(name)) for path in found.paths):
                return named, arguments
        return found, ""

    def _named(self, hand_in: HandIn, path: str) -> _Found:
        programs = [each for each in programs_in(hand_in.files) if each.path == path]
        files = [] if programs else [each for each in every_candidate(hand_in, self.expected) if each.path == path]
        return _Found(files, programs, bool(programs) or any(not each.untouched for each in files))

    def _chosen(self, hand_in: HandIn, chosen: str, tell: Tell) -> Submission:
        """Its path may lack the first folders, or have more of them, or be the folder or archive that holds it."""
        wanted = "/" + PurePosixPath(chosen.replace("\\", "/")).as_posix().lstrip("/")
        everything: list[Program | Candidate] = [*programs_in(hand_in.files), *every_candidate(hand_in, self.expected)]
        paths, usual = list(dict.fromkeys(each.path for each in everything)), self._find(hand_in).paths
        fitting = (
            [path for path in paths if f"/{path}" == wanted or path == chosen]
            or [path for path in paths if f"/{path}".endswith(wanted)]
            or [path for path in usual if f"{wanted}/" in f"/{path}"]
            or [path for path in paths if wanted.endswith(f"/{hand_in.name}/{path}")]
        )
        if len(fitting) != 1:
            problem = f"may be {listed(fitting)}" if fitting else "is not among the code that could be read"
            raise BadSubmission(f"The policy names {chosen!a}, which {problem}.", fitting or usual)
        found = self._named(hand_in, fitting[0])
        tell(f"Graded {fitting[0]!a}, as the policy says.")
        if found.programs:
            return self._node(hand_in, found.programs, self.options._replace(executable=""))
        return self._mended(found.files[0].submission, tell)

    def _mended(self, work: Submission, tell: Tell) -> Submission:
        """With a renamed class as Controller, and without the imports that would stop it from loading."""
        files, name, missing = dict(work.files), renamed_class(work.files[work.entry]), self._missing_modules(work)
        if missing:
            tell(f"Its imports of {listed(list(missing))} were left out.")
            for path in source.needed_files(files, work.entry):
                files[path] = source.without_imports(files[path], missing)
        if name:
            tell(f"Its class {name} stood for Controller.")
            files[work.entry] += f"\n\nController = {name}\n".encode()
        return replace(work, files=files)

    def _node(self, hand_in: HandIn, programs: list[Program], options: NodeOptions) -> Node:
        node = node_of(hand_in.files, programs, options, hand_in.name)
        return replace(node, files=_without_namesakes(node.files, node.package))

    def _controller(self, candidate: Candidate, hand_in: HandIn, tell: Tell) -> Submission:
        path, name = candidate.path, renamed_class(candidate.code)
        if self.expected.form == "node":
            problem = "This assignment asks for a ROS node, and this is a controller file. Hand in your package."
            raise BadSubmission(problem, [path])
        if name and (not self.expected.starter or source.defines_controller(self.expected.starter)):
            raise BadSubmission(f"{path!a} has no class Controller. Give its class {name} that name.", [path])
        for module, importer in self._missing_modules(candidate.submission).items():
            raise BadSubmission(
                f"{importer!a} imports {module!a}. It is not one of the files that were handed in beside it, and the "
                f"only packages that this assignment allows are {', '.join([*ALWAYS, *(self.packages or ())])}.",
                [path],
            )
        starters = [each.path for each in every_candidate(hand_in, self.expected) if each.untouched]
        if candidate.untouched:
            tell(f"{path!a} is the untouched starter.")
        elif starters:
            tell(f"Taking {path!a}, and not the untouched starter {listed(starters)}.")
        return candidate.submission

    def _missing_modules(self, work: Submission) -> dict[str, str]:
        """Each with a file that imports it. The work may be sound, and lack only what its author's computer had."""
        if self.packages is None:
            return {}
        allowed = allowed_modules(self.packages, work.files)
        known = {"pursuit_lab", *(name for names in allowed.values() for name in names)}
        known |= {part.split(".")[0] for path in work.files for part in path.split("/")}
        imports = source.imports_on_loading(work.files, work.entry).items()
        return {module: importer for module, importer in imports if module not in known and not _is_pythons_own(module)}


def reader_for(assignment: Assignment, rubric: Rubric, options: NodeOptions) -> WorkReader:
    starter = b""
    with suppress(InputError):  # a solution without markers has none
        starter = starter_of(assignment).encode()
    return WorkReader(Expected(solution_path(assignment).name, starter, rubric.form), options, rubric.packages)


def read_work(path: Path, solution_name: str, neighbours: bool, options: NodeOptions) -> Submission:
    """A node or a controller, whichever it is. `Grader.read` also knows the assignment's starter and packages."""
    return WorkReader(Expected(solution_name), options).read(path, neighbours)


def _is_pythons_own(module: str) -> bool:
    home = sys.base_prefix, sys.base_exec_prefix
    folders = [each for each in sys.path if each.startswith(home) and "-packages" not in each]
    found = BuiltinImporter.find_spec(module) or FrozenImporter.find_spec(module)
    return bool(found or PathFinder.find_spec(module, folders))


def _depth(program: Program) -> tuple[int, str]:
    return program.path.count("/"), program.path


def _without_namesakes(files: Mapping[str, bytes], package: str | None) -> dict[str, bytes]:
    """Less the other copies of that package, since a workspace cannot build two of one name."""
    packages, own = packages_in(files), f"{package}/".lstrip("/")
    name = None if package is None else packages[package]
    copies = [f"{folder}/".lstrip("/") for folder in packages if packages[folder] == name and folder != package]

    def is_in_a_copy(path: str) -> bool:
        return any(path.startswith(copy) and (copy.startswith(own) or not path.startswith(own)) for copy in copies)

    return {path: content for path, content in files.items() if not is_in_a_copy(path)}
