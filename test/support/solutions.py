"""Submissions for the grader's tests and its bench: sound, mistaken and misbehaving. All are model-written."""

import io
import tarfile
import zipfile
from pathlib import Path

import yaml

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path

FOLDER = Path(__file__).resolve().parents[1] / "data" / "solutions"
SOUND = [(path.parent.name, path.stem) for path in sorted(FOLDER.glob("*/*.py"))]
FAULTY = yaml.safe_load((FOLDER / "mistakes.yaml").read_text(encoding="utf-8"))

# What it does first in each step, and words of the message that it gets.
MISBEHAVING = {
    "loops": ("while True: pass", "the loop in controller.py, line"),
    "exits": ("import sys; sys.exit(0)", "sys.exit()"),
    "asks": ("input('speed? ')", "input()"),
    "floods": ("while True: print('x' * 10000)", "CPU time in one call"),
    "hoards": ("bytearray(50 * 10**9)", "MB of memory"),
    "dies": ("import os; os._exit(0)", "ended its process"),
    "spawns": ("import subprocess; subprocess.run(['true'])", "start or signal a process"),
    "waits": ("import threading; threading.Event().wait()", "doing nothing"),
    "writes": ("open('log', 'wb').write(bytes(30 * 10**6))", "too much to files"),
}


def source_of(assignment, style, *edits):
    path = solution_path(load_assignment(assignment)) if style == "reference" else FOLDER / assignment / f"{style}.py"
    text = path.read_text(encoding="utf-8")
    for old, new in zip(edits[::2], edits[1::2]):
        assert old in text, f"{path} has no {old!r}"
        text = text.replace(old, new)
    return text


def doing_first(statement):
    """A sound pioneer solution that runs `statement` at the start of each step."""
    head = "    def step(self, seen):\n"
    return source_of("pioneer", "by_angles", head, f"{head}        {statement}\n")


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", compresslevel=1) as archive:
        for name, content in files.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content))
    return buffer.getvalue()


def hand_in(folder, team, source, way):
    """Put `source` in `folder` as students do. `way` picks among the forms in turn."""
    code, litter = source.encode(), b"\0\5\26\7"
    windows = b"\xef\xbb\xbf" + code.replace(b"\n", b"\r\n")
    mac = {"hw 1/controller.py": code, "__MACOSX/hw 1/._controller.py": litter, "hw 1/.DS_Store": litter}
    forms = [
        (f"{team}.py", code),
        (f"{team}.py", windows),
        (f"{team}/controller.py", code),
        (f"{team}/final/src/Controller.py", source.encode("utf-16")),
        (f"{team}.zip", zipped(mac)),
        (f"{team}.tar.gz", tarred({f"./{team}/controller.py": windows, f"./{team}/._controller.py": litter})),
        (f"{team}.zip", zipped({"inner.tar.gz": tarred({"a/b/mine.py": code, "a/b/plot.py": b"import turtle"})})),
    ]
    name, content = forms[way % len(forms)]
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(content)
    return folder / Path(name).parts[0]
