"""A node's sandbox: a network, a process table and a copy of its files of its own, with ROS read-only."""

from __future__ import annotations

import os
import random
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, Mapping, Sequence

from pursuit_lab.errors import ComponentError
from pursuit_lab.nodes.installs import Install
from pursuit_lab.sandbox.jail import ONE_THREAD, Jail, read_only
from pursuit_lab.sandbox.supervisor import MAX_FOLDER_BYTES

_ETC = ("ld.so.cache", "alternatives", "fonts", "matplotlibrc", "ros", "python3", "os-release", "debian_version")
_TOP = ("bin", "sbin", "lib", "lib64")


class NodeSandbox:
    """Every path is the same inside as outside, so without bubblewrap a node still runs, but is not isolated.

    What lies in `root` appears at the top of the sandbox. `home` and `root` are in `folder`, which the node may write.
    """

    def __init__(self, jail: Jail, install: Install):
        if install.system != Path("/") and not jail.bubblewrap:
            raise ComponentError(f"ROS 1 cannot be entered: {jail.why_not}. For the remedy, run: pursuit doctor")
        self.jail, self.install = jail, install
        self._outer = Path(tempfile.mkdtemp(dir=jail.folder))
        self._outer.chmod(0o711)
        self.folder, self.log = self._outer / "work", self._outer / "output"
        self.root = self.folder / "root"
        self.home = self.root / "home" / "student"
        for folder in (self.home, self.root / "tmp", self.folder / "shm"):
            folder.mkdir(parents=True)
        self.shown: list[Path] = []  # further paths to read
        self.max_bytes = MAX_FOLDER_BYTES  # in each folder that it may write
        self.writable: list[Path] = [self.folder]
        can_be_read = (jail.folder / "library").stat().st_mode & 0o001
        self.user = random.randrange(2**20, 2**21) if jail.bubblewrap and can_be_read and _is_real_root() else None

    def close(self) -> None:
        shutil.rmtree(self._outer, ignore_errors=True)

    def command(self, words: Sequence[str], info_fd: int) -> list[str]:
        """Bubblewrap writes the first process's id to `info_fd`."""
        if not self.jail.bubblewrap:
            return list(words)
        for folder, _, names in (entry for top in self.writable for entry in os.walk(top)):
            for path in (Path(folder, name) for name in ("", *names)):
                if self.user and not path.is_symlink():
                    path.chmod(0o777)
        bwrap = [self.jail.bubblewrap[0], "--die-with-parent", "--as-pid-1", "--cap-drop", "ALL"]
        if self.user:
            bwrap += ["--unshare-net", "--unshare-pid", "--unshare-ipc", "--unshare-uts"]
            bwrap += ["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"]
        else:
            bwrap += ["--unshare-all"]
        for top in sorted(self.root.iterdir()):
            bwrap += ["--symlink", os.readlink(top)] if top.is_symlink() else ["--bind", str(top)]
            bwrap.append(f"/{top.name}")
        shown = [*self.install.folders, *map(str, self.shown)]
        above = {
            each
            for path in (*shown, *map(str, self.writable), "/etc/ros", "/var/cache/x")
            for each in Path(path).parents
        }
        for each in sorted(above):  # bubblewrap would make them closed to all but root
            bwrap += ["--dir", str(each)] if each.parts[1:2] not in [(), *zip(_TOP)] else []
        bwrap += self._system()
        bwrap += read_only(shown, self.jail.secrets, but_not="/usr")
        bwrap += ["--ro-bind", *[str(self.jail.folder / "library")] * 2]
        for folder in map(str, self.writable):
            bwrap += ["--bind", folder, folder]
        bwrap += ["--proc", "/proc", "--dev", "/dev", "--bind", str(self.folder / "shm"), "/dev/shm"]
        bwrap += ["--remount-ro", "/dev", "--remount-ro", "/", "--hostname", "localhost", "--chdir", "/"]
        return [*bwrap, "--info-fd", str(info_fd), *words]

    def environment(self) -> dict[str, str]:
        """Nothing of ours, such as a token, is passed on."""
        environment = {**self.install.environment, **ONE_THREAD}
        return {
            **environment,
            **before(environment, PYTHONPATH=[self.jail.folder / "library"]),
            "HOME": str(self.home),
            "TMPDIR": str(self.root / "tmp"),
            "ROS_LOG_DIR": str(self.root / "tmp"),
            "USER": "student",
            "LANG": "C.UTF-8",
            "MALLOC_ARENA_MAX": "2",  # or each thread takes 64 MB of address space
            "MPLBACKEND": "Agg",
            "PYTHONHASHSEED": "0",
            "PYTHONUNBUFFERED": "1",
            "ROS_DOMAIN_ID": str(0 if self.jail.bubblewrap else random.randrange(1, 100)),
        }

    def _system(self) -> list[str]:
        system = self.install.system
        native = system == Path("/")
        words = read_only(["/usr"], self.jail.secrets) if native else ["--ro-bind", str(system / "usr"), "/usr"]
        for name in _TOP:
            top = system / name
            words += ["--symlink", os.readlink(top)] if top.is_symlink() else ["--ro-bind-try", str(top)]
            words.append(f"/{name}")
        for path in (*(f"etc/{name}" for name in _ETC), "var/cache/fontconfig"):
            words += ["--ro-bind-try", str(system / path), f"/{path}"]
        user = self.user or os.getuid()
        for name, text in {"hosts": "127.0.0.1 localhost", "passwd": f"student:x:{user}:{user}::{self.home}:"}.items():
            (self._outer / name).write_text(f"{text}\n")
            words += ["--ro-bind", str(self._outer / name), f"/etc/{name}"]
        return words


def _is_real_root() -> bool:
    """Root in a container may lack CAP_SYS_ADMIN, and then needs a user namespace as anyone does."""
    found = re.search(r"CapEff:\s*(\w+)", Path("/proc/self/status").read_text(errors="replace"))
    return os.getuid() == 0 and bool(found and int(found[1], 16) >> 21 & 1)


def before(environment: Mapping[str, str], **paths: Sequence[Any]) -> dict[str, str]:
    """These search paths, each with the folders put in front of what it holds already."""
    return {
        name: ":".join(filter(None, [*map(str, folders), environment.get(name)])) for name, folders in paths.items()
    }
