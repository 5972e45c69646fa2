"""Building a node's package, in the sandbox, where it needs building."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pursuit_lab.course.rubric import Limits
from pursuit_lab.files import MB
from pursuit_lab.nodes.process import NodeProcess
from pursuit_lab.nodes.program import CPP, Node, code_of, packages_in
from pursuit_lab.nodes.sandbox import NodeSandbox
from pursuit_lab.sandbox.jail import lay_out
from pursuit_lab.sandbox.supervisor import printable
from pursuit_lab.submissions.submission import BadSubmission

BUILD_CPU_S = 600.0
BUILD_BYTES = 1000 * MB
MAX_ERROR_LINES = 30
_GENERATES = re.compile(r"\b(generate_messages|generate_dynamic_reconfigure_options|rosidl_generate_interfaces)\s*\(")
_ROS2_BUILD = 'cmake -S "$1" -B build -DCMAKE_INSTALL_PREFIX="$PWD/devel" -DBUILD_TESTING=OFF && make -C build install'


class BuildFailed(BadSubmission):
    """The message holds the compiler's errors."""


def needs_building(node: Node) -> bool:
    """A script needs it only for messages of its own."""
    lists = (code_of(name, text) for name, text in node.files.items() if PurePosixPath(name).name == "CMakeLists.txt")
    own = packages_in(node.files).values()
    uses_own = any(
        re.search(rf"\b{name}\.(msg|srv|cfg)\b".encode(), text) for name in own for text in node.files.values()
    )
    return node.compiled or (uses_own and any(map(_GENERATES.search, lists)))


def build(node: Node, sandbox: NodeSandbox, limits: Limits) -> Path:
    """Returns the prefix that holds what was built."""
    workspace, packages = sandbox.folder / "ws", packages_in(node.files)
    lay_out({name: _counting_from_zero(name, text) for name, text in laid_out(node).items()}, workspace / "src")
    sandbox.max_bytes = BUILD_BYTES
    if node.version == 1:
        command = ["catkin_make", "-j1", "-DCATKIN_ENABLE_TESTING=OFF", f"-DPYTHON_EXECUTABLE={sandbox.install.python}"]
        command += _stand_ins(node, sandbox)
        if len(packages) > 1 and node.package is not None:
            command += ["--only-pkg-with-deps", packages[node.package]]
    else:
        command = ["sh", "-c", _ROS2_BUILD, "sh", str(workspace / "src" / top_folder(node) / (node.package or ""))]
    with NodeProcess(sandbox, command, workspace, {}, replace(limits, total_cpu_s=BUILD_CPU_S)) as process:
        process.wait(lambda: process.status is not None)
    if process.status:
        raise BuildFailed(f"The package does not compile.\n{_errors(sandbox.log, workspace)}")
    return workspace / "devel"


def top_folder(node: Node) -> str:
    """A workspace's src/ cannot itself be a package."""
    return packages_in(node.files).get("", "")


def laid_out(node: Node) -> dict[str, bytes]:
    """Its files by their paths in a workspace's src/, where catkin writes the top CMakeLists.txt itself."""
    top = top_folder(node)
    return {str(PurePosixPath(top, name)): text for name, text in node.files.items() if top or name != "CMakeLists.txt"}


def built_program(node: Node, prefix: Path) -> Path:
    """By its target's name, or else the only one, since a target may give its file another name."""
    made = sorted(Path(folder, name) for folder, _, names in os.walk(prefix.parents[1]) for name in names)
    programs = [path for path in made if "CMakeFiles" not in path.parts and _is_a_program(path)]
    named = [path for path in programs if path.name == node.entry] or programs[: len(programs) == 1]
    if not named:
        raise BuildFailed(f"The package was built, but made no program called {node.entry}.")
    return min(named, key=lambda path: (prefix not in path.parents, prefix.with_name("src") in path.parents))


def _counting_from_zero(name: str, text: bytes) -> bytes:
    """The Pioneer course's own skeleton has `for(int i; ...)`. C++ leaves that value to chance; a grade must not."""
    return re.sub(rb"(\bfor\s*\(\s*int\s+\w+)\s*;", rb"\1=0;", text) if name.lower().endswith(CPP) else text


def _is_a_program(path: Path) -> bool:
    if path.suffix or path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK | os.X_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"\x7fELF"


def _stand_ins(node: Node, sandbox: NodeSandbox) -> list[str]:
    """Courses' packages list components that they never use, such as joy. Each missing one gets an empty stand-in."""
    lists = "\n".join(code_of(name, text) for name, text in node.files.items() if name.endswith("CMakeLists.txt"))
    asked = " ".join(re.findall(r"find_package\s*\(\s*catkin\b([^()]*)\)", re.sub("#.*", "", lists), re.IGNORECASE))
    names = set(re.findall(r"\b[A-Za-z]\w{0,99}\b", asked, re.ASCII)) - {"REQUIRED", "COMPONENTS", "QUIET"}
    places, words = [sandbox.install.system / "usr", *map(Path, sandbox.install.folders)], []
    for name in sorted(names - set(packages_in(node.files).values()))[:100]:
        if not any((place / "share" / name / "cmake").is_dir() for place in places):
            lay_out({f"{name}Config.cmake": b""}, sandbox.folder / "stand-ins")
            words.append(f"-D{name}_DIR={sandbox.folder / 'stand-ins'}")
    return words


def _errors(log: Path, workspace: Path) -> str:
    """From the first error on, less make's own chatter."""
    text = re.sub(r"\x1b\[[\d;]*[mK]", "", log.read_text(errors="replace").replace(f"{workspace}/src/", ""))
    lines = [line for line in text.splitlines() if line.strip() and not re.match(r"g?make|Invoking|\[ *\d+%|-- ", line)]
    found = (index for index, line in enumerate(lines) if re.search(r"\b[eE]rror\b|undefined reference", line))
    first = next(found, max(len(lines) - MAX_ERROR_LINES, 0))
    return printable("\n".join(line[:300] for line in lines[first : first + MAX_ERROR_LINES]))
