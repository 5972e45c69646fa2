"""A submission that is a ROS node: knowing one, and choosing the program in it that drives."""

from __future__ import annotations

import hashlib
import re
import shlex
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Iterator, Mapping, NamedTuple

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.nodes.paths import with_data_files
from pursuit_lab.submissions.hand_in import CPP as CPP
from pursuit_lab.submissions.submission import BadSubmission, Submission, read_files

_STARTS = {
    1: re.compile(r"\binit_node\s*\(|\bros::init\s*\("),
    2: re.compile(r"\brclpy\s*\.\s*init\s*\(|\brclcpp::init\s*\("),
}
_DRIVES = re.compile(r"(?:[pP]ublisher|advertise)\s*[(<][^;]{0,200}?(?:Ackermann|Twist)")
_HELPERS = re.compile(r"set_?pos|teleop|key|joy|logger|record|test|plot|visual", re.IGNORECASE)
_LAUNCH_FILE = re.compile(r"<launch\b|\bgenerate_launch_description\b")
_SETTINGS = re.compile(r"<(?:param|rosparam|remap)\b|\b(?:parameters|remappings)\s*=")


class NodeOptions(NamedTuple):
    executable: str = ""  # which of several programs
    arguments: str = ""  # its command line, in a shell's quoting


@dataclass(frozen=True)
class Node(Submission):
    """`entry` is a script's path among the files, or the name of a target that CMake builds."""

    version: int = 1  # of ROS
    compiled: bool = False
    package: str | None = None  # its package's folder among the files
    arguments: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return PurePosixPath(self.entry).name

    @property
    def digest(self) -> str:
        return hashlib.sha256(ascii((super().digest, self.arguments)).encode()).hexdigest()

    @property
    def warning(self) -> str:
        """That it may drive otherwise than it does for its author, who starts it by a launch file."""
        starts = re.compile(rf"""\b(type|exec|executable)\s*=\s*["']{re.escape(Path(self.name).stem)}(\.py)?["']""")
        for path in sorted(each for each in self.files if "launch" in each and not self.arguments):
            code = code_of(path, self.files[path])
            if _LAUNCH_FILE.search(code) and starts.search(code) and _SETTINGS.search(code):
                return (
                    f"Launch files are not run, so the node does not get what {path!a} sets. "
                    "Make those values the node's defaults, or give them with --node-args."
                )
        return ""


class Program(NamedTuple):
    entry: str
    version: int
    compiled: bool
    package: str | None
    drives: bool

    @property
    def path(self) -> str:
        return _within(self.package or "", self.entry) if self.compiled else self.entry


def is_a_controller(text: bytes) -> bool:
    """It has the class that a controller file must have, and needs no ROS to be loaded."""
    has_the_class = re.search(rb"^class Controller\b", text, re.M) and re.search(rb"\bdef step\b", text)
    return bool(has_the_class) and not re.search(rb"^(import|from) +(rospy|rclpy|\w+_msgs)\b", text, re.M)


def read_node(path: Path, options: NodeOptions, neighbours: bool = True) -> Node:
    """With `neighbours`, a script brings its package, or else the modules and data files that it names."""
    wanted, is_script = options.executable, path.is_file() and path.suffix.lower() == ".py"
    folders = list(path.absolute().parents)[:3] if is_script and neighbours else []
    package = next((folder for folder in folders if _is_a_students_package(folder)), None)
    files = read_files(package or path, neighbours)
    if is_script and not wanted:
        wanted = "/" + (path.absolute().relative_to(package).as_posix() if package else path.name)
    if folders and not package:
        files = with_data_files(files, path.parent)
    return node_of(files, list(programs_in(files)), options._replace(executable=wanted), path.name)


def node_of(files: Mapping[str, bytes], programs: list[Program], options: NodeOptions, label: str) -> Node:
    try:
        arguments = tuple(shlex.split(options.arguments))
    except ValueError as error:
        raise InputError(f"--node-args: {error}.") from error
    chosen = _choose(programs, options.executable, label)
    return Node(chosen.entry, files, chosen.version, chosen.compiled, chosen.package, arguments)


def _is_a_students_package(folder: Path) -> bool:
    manifest = folder / "package.xml"
    return manifest.is_file() and b"<name>pursuit_lab<" not in read_bytes(manifest, "package.xml", MB)


def packages_in(files: Mapping[str, bytes]) -> dict[str, str]:
    """Each ROS package's name, by its folder."""
    found = {}
    for path, content in files.items():
        if PurePosixPath(path).name == "package.xml":
            name = re.search(r"<name>\s*([\w-]{1,100})\s*</name>", code_of(path, content), re.ASCII)
            found[path[: -len("package.xml")].rstrip("/")] = name[1] if name else "package"
    return found


def code_of(path: str, content: bytes) -> str:
    """A file's text, less the lines that are only comments."""
    text = content[:500_000].decode(errors="replace")
    comment = r"<!--.{0,5000}?-->" if path.endswith((".xml", ".launch")) else r"^[ \t]*#[^\n]*"
    comment = r"^[ \t]*//[^\n]*|/\*.{0,5000}?\*/" if path.lower().endswith(CPP) else comment
    return re.sub(comment, "", text, flags=re.M | re.S)


def _choose(programs: list[Program], wanted: str, label: str) -> Program:
    if not programs:
        raise BadSubmission(
            f"{label} holds no ROS node: no script calls rospy.init_node or rclpy.init, and no package builds a "
            "program that calls ros::init or rclcpp::init. C++ needs its CMakeLists.txt and package.xml."
        )
    fitting = likeliest(programs, wanted)
    if len(fitting) != 1:
        paths = sorted(each.path for each in fitting or programs)
        problem = "has several nodes that may drive" if fitting else f"has no node called {wanted.lstrip('/')!a}"
        remedy = f"Choose with --executable, or hand in only one of: {ascii(paths[:8])[1:-1]}."
        raise BadSubmission(f"{label} {problem}. {remedy}", paths)
    return fitting[0]


def likeliest(programs: list[Program], wanted: str = "") -> list[Program]:
    """Those of that name, less the built copies and the helpers."""
    fitting = programs
    if wanted:
        exact = [each for each in programs if f"/{each.path}" == wanted or f"/{each.path}".endswith(f"/{wanted}")]
        fitting = exact or [each for each in programs if f"/{each.path}".endswith(f"/{wanted}.py")]
    for is_likely in (
        lambda each: not {"build", "devel", "install"} & set(PurePosixPath(each.path).parts[:-1]),
        lambda each: each.drives,
        lambda each: not _HELPERS.search(PurePosixPath(each.entry).name),
        lambda each: PurePosixPath(each.entry).stem == "main",
    ):
        fitting = list(filter(is_likely, fitting)) or fitting
    return fitting


def programs_in(files: Mapping[str, bytes]) -> Iterator[Program]:
    packages = packages_in(files)
    ours = {folder for folder, name in packages.items() if name == "pursuit_lab"}  # a copy has our own nodes

    def package_of(path: str) -> str | None:
        return max((folder for folder in packages if path.startswith(_within(folder, ""))), key=len, default=None)

    code = {
        path: code_of(path, content)
        for path, content in files.items()
        if (path.lower().endswith((".py", *CPP)) or re.match(rb"#!.*python", content))
        and package_of(path) not in ours
        and "pursuit_lab" not in PurePosixPath(path).parts
    }
    for path, text in code.items():
        if not path.lower().endswith(CPP) and re.search(r"\b(rospy|rclpy)\b", text):
            for version in (version for version, starts in _STARTS.items() if starts.search(text)):
                yield Program(path, version, False, package_of(path), bool(_DRIVES.search(_imported(path, code))))
    for folder, name in packages.items():
        own = {path: text for path, text in code.items() if path.lower().endswith(CPP) and package_of(path) == folder}
        lists = code_of("CMakeLists.txt", files.get(_within(folder, "CMakeLists.txt"), b""))
        for target, listed in _targets(lists, name):
            sources = [text for path, text in own.items() if PurePosixPath(path).name in listed]
            versions = [version for version, starts in _STARTS.items() if any(map(starts.search, sources))]
            if not versions and "$" in " ".join(listed):  # its sources are in a variable
                sources = list(own.values())
                versions = [version for version, starts in _STARTS.items() if any(map(starts.search, sources))]
            if versions:
                yield Program(target, versions[0], True, folder, any(map(_DRIVES.search, sources)))


def _targets(lists: str, package: str) -> Iterator[tuple[str, list[str]]]:
    """Each executable's name, with the file names of its sources."""
    project = re.search(r"\bproject\s*\(\s*([\w-]+)", lists, re.IGNORECASE)
    values = {"PROJECT_NAME": project[1] if project else package}

    def expanded(text: str) -> str:
        return re.sub(r"\$\{(\w+)\}", lambda found: values.get(found[1], found[0]), text)[:10_000].replace('"', "")

    for command, inside in re.findall(r"\b(set|\w*add_executable)\s*\(([^()]*)\)", lists, re.IGNORECASE):
        first, *others = expanded(inside).split() or [""]
        if command.lower() == "set":
            values[first] = " ".join(others)
        elif re.fullmatch(r"\w[\w.+-]*", first):
            yield first, [PurePosixPath(other).name for other in others]


def _imported(script: str, code: Mapping[str, str]) -> str:
    """Its text, with that of the modules near it that it imports."""
    names = set(re.findall(r"\w+", " ".join(re.findall(r"^[ \t]*(?:from|import) .*", code[script], re.M))))
    near = str(PurePosixPath(script).parent.parent).lstrip(".")
    others = [text for path, text in code.items() if PurePosixPath(path).stem in names and path.startswith(near)]
    return "\n".join([code[script], *others])


def _within(folder: str, name: str) -> str:
    return f"{folder}/{name}" if folder else name
