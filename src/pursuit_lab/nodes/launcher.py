"""A node made ready to run: built once, and then started afresh, in a new sandbox, for each run."""

from __future__ import annotations

import os
import re
import shutil
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path, PurePosixPath
from typing import Callable, Iterator

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.rubric import Limits
from pursuit_lab.nodes import build, paths
from pursuit_lab.nodes.installs import find_install
from pursuit_lab.nodes.names import names_for
from pursuit_lab.nodes.pace import Pacer
from pursuit_lab.nodes.process import NodeBreach, NodeProcess
from pursuit_lab.nodes.program import Node, code_of, packages_in
from pursuit_lab.nodes.sandbox import NodeSandbox, before
from pursuit_lab.nodes.snapshots import Snapshots
from pursuit_lab.sandbox.breaches import refusal
from pursuit_lab.sandbox.jail import Jail, lay_out
from pursuit_lab.sandbox.machine import setting_up
from pursuit_lab.sim.faults import ControllerFault

_KEEPS_TIME = re.compile(rb"create_timer|create_rate|lookup_transform|nanoseconds")
_KILLS = re.compile(rb"kill(all|pg)?\b|SIGKILL|SIGTERM")
_CALL_MAIN = "import runpy, sys; sys.argv.pop(0); runpy.run_path(sys.argv[0])['main']()"


class NodeLauncher:
    """Use it in a `with`. `echo` is given what the node prints, as it comes.

    A node's `keep` folder gets the files that it writes. That is for one's own node, which may then also read the data
    files on this computer that it names.
    """

    def __init__(
        self,
        node: Node,
        assignment: Assignment,
        jail: Jail,
        limits: Limits,
        echo: Callable[[str], object] | None = None,
        keep: Path | None = None,
    ):
        self.node, self.assignment, self.jail, self.limits = node, assignment, jail, limits
        self.echo, self.keep = echo, keep
        self.kept: list[str] = []
        self.breaches: list[NodeBreach] = []  # each cost one run
        self.printed = ""  # the start of what it printed in its first run
        self.install = find_install(node.version)
        self._paths = paths.paths_in(node.files)
        with ExitStack() as self._cleanup:
            self._store = self._cleanup.enter_context(self._new_sandbox())
            self._built: Path | None = None
            if build.needs_building(node):
                if echo:
                    echo(f"Building {node.name}.\n")
                self._built = build.build(node, self._store, limits)
                self._program = build.built_program(node, self._built) if node.compiled else None
            self._cleanup = self._cleanup.pop_all()

    def __enter__(self) -> NodeLauncher:
        return self

    def __exit__(self, *error: object) -> None:
        self._cleanup.close()

    @contextmanager
    def start(self, snapshots: Snapshots) -> Iterator[Pacer]:
        node, scene = self.node, snapshots.scenario.scene
        offer = snapshots.offer(names_for(self.assignment, scene.vehicle, node.version, alone=True))
        with self._new_sandbox() as sandbox:
            source = sandbox.folder / "ws" / "src"
            files = build.laid_out(node)
            lay_out(files, source)
            own = [each for each in self._paths if self.keep and each.is_absolute() and _is_data(each)]
            sandbox.shown += map(Path, own)
            paths.lay_out_paths(
                [each for each in self._paths if each not in own], files, source, sandbox.root, sandbox.home
            )
            top = source / build.top_folder(node)
            package = top / (node.package or "")
            script = package if node.compiled else top / node.entry
            usual = package if node.compiled else script.parent
            folder = paths.best_folder([usual, package, top, source, source.parent], self._paths)
            command = [*self._command(script), *self._arguments(sandbox)]
            if self._built:
                sandbox.shown.append(self._store.folder)  # not a folder in it, which the build could have made a link
            environment = self._environment(sandbox, top, script)
            with NodeProcess(sandbox, command, folder, environment, self.limits, offer, self.echo) as process:
                process.may_kill_itself = any(map(_KILLS.search, node.files.values()))
                refused = refusal([(each.kind, each.what) for each in self.breaches])
                process.breached = NodeBreach(refused) if refused else None
                try:
                    yield Pacer(process, scene.dt_s, self.limits.call_cpu_s, node.compiled)
                except NodeBreach as error:
                    raise ControllerFault(error.what) from error
                finally:
                    if process.breached and not refused:
                        self.breaches.append(process.breached)
                    process.output()
                    self.printed = self.printed or process.first_output
            if self.keep and not source.parent.is_symlink():
                self._keep_files(source, files, folder, self.keep)

    def _new_sandbox(self) -> closing[NodeSandbox]:
        with setting_up():
            return closing(NodeSandbox(self.jail, self.install))

    def _command(self, script: Path) -> list[str]:
        if self.node.compiled:
            return ["stdbuf", "-oL", str(self._program)]  # or its prints would wait in a buffer
        code = code_of(script.name, self.node.files[self.node.entry])
        only_defines_main = re.search(r"^def main\(", code, re.M) and not re.search(r"^\s*main\(|__main__", code, re.M)
        return [self.install.python, *(["-c", _CALL_MAIN] if only_defines_main else []), str(script)]

    def _arguments(self, sandbox: NodeSandbox) -> list[str]:
        """A file that the user names in them is shown to the node, under its full path."""
        words = []
        for word in self.node.arguments:
            key, equals, value = word.rpartition("=")
            path = Path(os.path.abspath(os.path.expanduser(value)))
            if value and os.path.isfile(path):
                sandbox.shown.append(path)
                word = f"{key}{equals}{path}"
            words.append(word)
        if self.node.version == 2 and not self.node.compiled:
            code = b"\n".join(text for name, text in self.node.files.items() if name.endswith(".py"))
            # rclpy's timers and clocks then follow our clock. Only a strict parser of its own would refuse the words.
            if _KEEPS_TIME.search(code) and b".parse_args(" not in self.node.files[self.node.entry]:
                words += ["--ros-args", "-p", "use_sim_time:=true"]
        return words

    def _environment(self, sandbox: NodeSandbox, top: Path, script: Path) -> dict[str, str]:
        """Its packages can be imported and found by name, as if they were installed."""
        packages = {name: top / folder for folder, name in packages_in(self.node.files).items()}
        index = sandbox.folder / "index"
        for name, folder in packages.items():
            lay_out({name: b""}, index / "share" / "ament_index" / "resource_index" / "packages")
            if not (index / "share" / name).exists():
                (index / "share" / name).symlink_to(folder)
        built = [self._built] if self._built else []
        modules = [each for prefix in built for each in prefix.glob("lib/python3*/*-packages")]
        modules += [script.parent, *(each for folder in packages.values() for each in (folder, folder / "src"))]
        return before(
            sandbox.environment(),
            PYTHONPATH=[self.jail.folder / "library", *modules],
            LD_LIBRARY_PATH=[prefix / "lib" for prefix in built],
            ROS_PACKAGE_PATH=[sandbox.folder / "ws" / "src"],
            AMENT_PREFIX_PATH=[*built, index],
        )

    def _keep_files(self, source: Path, given: dict[str, bytes], working: Path, keep: Path) -> None:
        for folder, _, names in os.walk(source.parent):
            for path in (Path(folder, name) for name in names if not name.endswith(".pyc")):
                if path.is_symlink() or not path.is_file():
                    continue
                if path.read_bytes() != given.get(os.path.relpath(path, source)):
                    name = path.relative_to(working if working in path.parents else source.parent)
                    (keep / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, keep / name)
                    self.kept.append(str(name))


def _is_data(path: PurePosixPath) -> bool:
    return path.suffix in paths.DATA and os.path.isfile(path)
