"""The released versions of the project, taken from git history, to run beside this one."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASES = ["036f685", "b685e6a"]


def unpack(release, folder):
    """Write the release's files into `folder`. False if this is not a clone that holds it."""
    done = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True)
    if done.returncode == 0:
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
    return done.returncode == 0


def environment_of(checkout):
    """In which Python imports that checkout's package, and not the installed one."""
    return {**os.environ, "PYTHONPATH": str(Path(checkout, "src"))}


def python_in(checkout, *words, **options):
    """What Python prints with that checkout's package."""
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(command, env=environment_of(checkout), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
