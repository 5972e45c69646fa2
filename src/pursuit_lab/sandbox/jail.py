"""What the student's process can see: Python, the students' view of our package, and a copy of the submission."""

from __future__ import annotations

import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence

from pursuit_lab import plugins
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.course.student_view import PACKAGE, student_library
from pursuit_lab.errors import ComponentError
from pursuit_lab.resources import cache_dir, share_dir
from pursuit_lab.sandbox.machine import setting_up

_ABOVE_THE_JUDGE = "course submissions sandbox nodes grading release tune report lab leaderboard cli ros ros2".split()  # noqa: SIM905
_GUEST_FILES = [
    *(f"sandbox/{name}.py" for name in ("__init__", "wire", "confine", "packages", "clock", "guest")),
    *(f"sandbox/{name}.py" for name in ("leftovers", "server", "threads")),
]
_NODE_FILES = [
    *(f"nodes/{name}.py" for name in ("__init__", "bridge", "guest")),
    *(f"ros/{name}.py" for name in ("__init__", "bridge", "gazebo_services", "task")),
    *(f"ros2/{name}.py" for name in ("__init__", "bridge")),
]
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONUTF8"), "1")
_SYSTEM = ("/usr", "/bin", "/lib", "/lib64", "/etc/ld.so.cache", "/etc/alternatives", "/etc/fonts", "/etc/matplotlibrc")
_DEVICES = ("/dev/null", "/dev/zero", "/dev/random", "/dev/urandom")
# The working folder is taken off the path, or a student's file could stand in for a module that the server imports.
_SERVE = "import sys; del sys.path[0]; from pursuit_lab.sandbox.server import serve; serve()"
_LIBRARY, _WORK = "/pursuit/library", "/pursuit/submission"


@dataclass(frozen=True)
class Jail:
    folder: Path  # holds the library, and each submission's copy while it runs
    bubblewrap: tuple[str, ...]  # the start of its command line; empty where it does not work
    why_not: str = ""
    secrets: tuple[Path, ...] = ()  # folders to keep out of sight

    @property
    def warning(self) -> str:
        if self.bubblewrap:
            return ""
        return (
            f"Not isolated: {self.why_not}. The graded code runs in a limited process of its own, but may be able to "
            "read and change your files, solutions and other submissions included, and to use the network."
        )

    def command(self, work: Path, info_fd: int) -> list[str]:
        """The guest's command line. Bubblewrap writes the guest's process id to `info_fd`."""
        python = [_python(), "-S", "-s", "-B", "-c", _SERVE]
        if not self.bubblewrap:
            return python
        mounts = ["--bind", str(work), _WORK, "--chdir", _WORK, "--remount-ro", "/"]
        return [*self.bubblewrap, *mounts, "--info-fd", str(info_fd), *python]

    def start(
        self, command: Callable[[int], list[str]], pass_fds: Sequence[int] = (), **options: Any
    ) -> tuple[subprocess.Popen[bytes], int]:
        """The new process, and the id of the guest in it. `command` is given an `info_fd`. Raises OSError."""
        info, theirs = os.pipe()
        with open(info, "rb") as info_file:
            try:
                process = subprocess.Popen(
                    command(theirs),
                    pass_fds=[*pass_fds, *([theirs] if self.bubblewrap else [])],
                    start_new_session=True,  # so it has no terminal, and Ctrl-C is ours alone
                    **options,
                )
            finally:
                os.close(theirs)
            found = re.search(rb'"child-pid": *(\d+)', info_file.read())
        return process, int(found[1]) if found else process.pid

    def environment(self, work: Path) -> dict[str, str]:
        """Nothing of ours, such as a token, is passed on."""
        library, home = (_LIBRARY, _WORK) if self.bubblewrap else (str(self.folder / "library"), str(work))
        needed = ("SYSTEMROOT", "LD_LIBRARY_PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
        return {
            **{name: os.environ[name] for name in needed if name in os.environ},
            **dict.fromkeys(("HOME", "TMPDIR", "TEMP", "USERPROFILE"), home),
            **ONE_THREAD,
            "PYTHONPATH": os.pathsep.join([library, *_site_folders()]),
            "PYTHONHASHSEED": "0",
            "MALLOC_ARENA_MAX": "1",  # or each thread takes 64 MB of address space
            "MPLBACKEND": "Agg",
        }


@contextmanager
def open_jail(assignment: Assignment, secrets: Iterable[Path] = (), precompile: bool = False) -> Iterator[Jail]:
    """`secrets` are further folders to keep out of sight. `precompile` pays off over many submissions."""
    with setting_up():
        temporary = tempfile.TemporaryDirectory(prefix="pursuit-grader-")
    with temporary as name:
        folder = Path(name).resolve()
        files = student_library([assignment], _ABOVE_THE_JUDGE)
        files.update({name: (PACKAGE / name).read_bytes() for name in _GUEST_FILES + _NODE_FILES})
        lay_out(files, folder / "library" / "pursuit_lab")
        lay_out(plugins.importable(assignment.course_parts), folder / "library")  # for `task.rules`, and for `seen`
        if precompile:
            compileall.compile_dir(folder / "library", quiet=2)
        folder.chmod(0o711)
        hidden = [PACKAGE, share_dir(), cache_dir(), assignment.folder, solution_path(assignment).parent, *secrets]
        with setting_up():
            jail = _best_jail(folder, hidden)
        yield jail


def lay_out(files: Mapping[str, bytes], folder: Path) -> None:
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        raise ComponentError(f"Cannot write in {folder}: {error.strerror}. Nothing is scored.") from error


def _best_jail(folder: Path, secrets: list[Path]) -> Jail:
    program = shutil.which("bwrap")
    if not program:
        remedy = "install it with: apt install bubblewrap" if sys.platform == "linux" else "it runs only on Linux"
        return Jail(folder, (), f"bubblewrap is missing ({remedy})")
    words = [program, "--unshare-all", "--die-with-parent", "--as-pid-1", "--cap-drop", "ALL"]
    # uv installs Python behind a link. It finds its library by its real path, and is asked for it by the other.
    prefixes = (sys.base_prefix, os.path.realpath(sys.base_prefix))
    python = [_python(), *(os.path.join(prefix, part) for prefix in prefixes for part in ("lib", "lib64"))]
    # An installed copy of this package lies among the libraries.
    secrets = [*secrets, *(Path(site, "pursuit_lab") for site in _site_folders())]
    words += read_only([*_SYSTEM, *python, *_site_folders()], secrets)
    for device in _DEVICES:
        words += ["--dev-bind", device, device]
    words += ["--ro-bind", str(folder / "library"), _LIBRARY]
    trial = subprocess.run([*words, _python(), "-S", "-c", ""], capture_output=True, text=True, errors="replace")
    if trial.returncode:
        why = " ".join(trial.stderr.split())[:200]
        return Jail(folder, (), f"bubblewrap does not work here ({why}; pursuit doctor has the remedy)")
    return Jail(folder, tuple(words), secrets=tuple(secrets))


def read_only(paths: Iterable[str], secrets: Iterable[Path], but_not: str = "") -> list[str]:
    """Bubblewrap's words to show these paths, less the secrets in them: a course may be kept under /usr/local.

    What lies in the folder `but_not` is left out.
    """
    shown = [Path(path) for path in dict.fromkeys(paths) if os.path.exists(path)]
    shown = [path for path in shown if not any(other in path.parents for other in shown)]
    masked, words = {path.resolve() for path in secrets}, []
    for path in (path for path in shown if Path(but_not) not in (path, *path.parents)):
        words += ["--ro-bind", str(path), str(path)]
        inside = sorted(secret for secret in masked if path.resolve() in secret.parents and secret.is_dir())
        for secret in (each for each in inside if set(inside).isdisjoint(each.parents)):
            seen_at = str(path / secret.relative_to(path.resolve()))
            words += ["--tmpfs", seen_at, "--remount-ro", seen_at]
    return words


def _python() -> str:
    """The interpreter itself, rather than a virtual environment's link to it."""
    return os.path.realpath(getattr(sys, "_base_executable", sys.executable))


def _site_folders() -> list[str]:
    folders = (os.path.realpath(path) for path in sys.path if Path(path).name in ("site-packages", "dist-packages"))
    return [folder for folder in dict.fromkeys(folders) if os.path.isdir(folder)]
