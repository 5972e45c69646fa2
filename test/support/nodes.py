"""Nodes for tests, made from those in test/data/nodes."""

import json
import shutil
import subprocess
import sys
import tarfile

import numpy as np
import yaml

from support.runs import ROOT

NODES = ROOT / "test" / "data" / "nodes"


def copied(name, folder, changes=None):
    """A package of test/data/nodes. `changes` give, by a file's path, a text and what takes its place."""
    target = shutil.copytree(NODES / name, folder / name)
    for path, (old, new) in (changes or {}).items():
        text = (target / path).read_text()
        assert old in text
        (target / path).write_text(text.replace(old, new))
    return target


def archived(package):
    with tarfile.open(package.parent / "team.tar.gz", "w:gz") as archive:
        archive.add(package, package.name)
    return package.parent / "team.tar.gz"


def arc(folder):
    """30 m of the bend that the gem_course package has as its waypoints."""
    (folder / "arc.csv").write_text("".join((NODES / "gem_course/src/waypoints.csv").read_text().splitlines(True)[:11]))
    return folder / "arc.csv"


def ring(folder, radius_m=2.5):
    """A short lap for the F1TENTH."""
    angles = np.linspace(0, 2 * np.pi, 80, endpoint=False)
    np.savetxt(folder / "ring.csv", radius_m * np.column_stack([np.sin(angles), 1 - np.cos(angles)]), "%.4f", ",")
    return folder / "ring.csv"


def shortened(name, folder, **keys):
    """A shipped assignment, with its own rubric, on a short track."""
    values = yaml.safe_load((ROOT / f"config/assignments/{name}.yaml").read_text(encoding="utf-8"))
    (folder / "short.yaml").write_text(yaml.safe_dump({**values, **keys}))
    return folder / "short.yaml"


def racing_lab(folder, track, changes=None):
    """The ROS 2 package, with this track's points as its own waypoints."""
    package = copied("racing_lab", folder, changes)
    np.savetxt(package / "line.csv", track.xy, delimiter=",")
    return package


def pursuit(*words, cwd, env=None):
    command = [sys.executable, "-m", "pursuit_lab", *map(str, words)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=550)


def answer(*words, cwd, env=None):
    """The command's JSON, and what it said besides."""
    done = pursuit(*words, "--json", cwd=cwd, env=env)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout), done.stderr


def by_name(results):
    return {test["name"]: test for test in results["tests"]}
