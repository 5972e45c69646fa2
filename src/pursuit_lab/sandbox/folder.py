"""The copy of a submission that its code runs in. Each run finds it as it was handed in."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from typing import Iterator, Mapping

from pursuit_lab.sandbox.jail import lay_out


class WorkFolder:
    def __init__(self, files: Mapping[str, bytes], parent: Path):
        self.path, self._files = Path(tempfile.mkdtemp(dir=parent)), files
        self._given: dict[str, tuple[int, ...]] = {}
        self.restore()

    def close(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def is_changed(self) -> bool:
        try:
            return dict(self._entries(str(self.path))) != self._given
        except OSError:
            return True

    def restore(self) -> None:
        """None of the student's code may be running, or it could put a link where we are about to write."""
        self.path.chmod(0o777)  # without bubblewrap, root's guest becomes nobody
        for path, stamp in self._entries(str(self.path), unlock=True):
            if self._given.get(path) != stamp:
                (shutil.rmtree if os.path.isdir(path) and not os.path.islink(path) else os.unlink)(path)
        lay_out({name: text for name, text in self._files.items() if not (self.path / name).exists()}, self.path)
        self._given = dict(self._entries(str(self.path)))

    def _entries(self, folder: str, unlock: bool = False) -> Iterator[tuple[str, tuple[int, ...]]]:
        """Each path, after those inside it, with what changes when it does."""
        for entry in list(os.scandir(folder)):
            stat = entry.stat(follow_symlinks=False)
            if entry.is_dir(follow_symlinks=False):
                if unlock:
                    os.chmod(entry.path, stat.st_mode | 0o700)
                yield from self._entries(entry.path, unlock)
                yield entry.path, (stat.st_mode,)
            else:
                yield entry.path, (stat.st_mode, stat.st_size, stat.st_mtime_ns)
