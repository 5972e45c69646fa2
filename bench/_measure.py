"""Measuring two things in turn, so that a machine's changing speed cancels in their ratio."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.released import RELEASES, environment_of, unpack

PURSUIT = [sys.executable, "-m", "pursuit_lab"]


def seconds(*command, **options):
    """The wall time of a whole process."""
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)
    return time.perf_counter() - began


@contextmanager
def released(release=RELEASES[0]):
    """The environment in which Python imports a release, to measure it side by side."""
    with tempfile.TemporaryDirectory() as folder:
        if not unpack(release, folder):
            sys.exit(f"This needs a clone whose history holds {release}.")
        yield environment_of(folder)


def gym_examples():
    """The examples/ folder of f1tenth_gym's checkout; None, with a notice, if there is none."""
    installed = importlib.util.find_spec("f110_gym")
    checkout = os.environ.get("F1TENTH_GYM") or (installed and Path(installed.origin).parents[2])
    if checkout and Path(checkout, "examples").is_dir():
        return Path(checkout, "examples")
    print("f1tenth_gym: left out. Set F1TENTH_GYM to its checkout, and F1TENTH_GYM_PYTHON if it has its own.")
    return None


def gym_speed(*words):
    """How many times faster than real time its example runs."""
    peer = [os.environ.get("F1TENTH_GYM_PYTHON", sys.executable), Path(__file__).with_name("_gym_peer.py").resolve()]
    return float(
        subprocess.run([*peer, *words], cwd=gym_examples(), check=True, capture_output=True).stdout.split()[-1]
    )


def paired(ours, theirs, rounds):
    """The medians of each, and of their ratio, after one round to warm up."""
    pairs = [(ours(), theirs()) for _ in range(rounds + 1)][1:]
    return median(a for a, _ in pairs), median(b for _, b in pairs), median(a / b for a, b in pairs)


def show(name, detail, ratio, at_most=float("inf"), at_least=0.0):
    """Print a row, and say whether it meets its target."""
    met = at_least <= ratio <= at_most
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}" if at_most < float("inf") else ""
    verdict = "" if not target else "met" if met else "MISSED"
    print(f"{name:36}{ratio:9.4g}   {target:14}{verdict:8}{detail}", flush=True)
    return met
