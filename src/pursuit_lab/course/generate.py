"""Write urdf/ and worlds/ from config/: `make generated`. A test fails while they differ."""

from __future__ import annotations

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.files import write_atomically
from pursuit_lab.resources import config_files, share_dir
from pursuit_lab.sim.scenery.world import world_files


def generated_files() -> dict[str, str]:
    """Each assignment's world and vehicle, by path."""
    files = {}
    for name in config_files("assignment"):
        files.update(world_files(make_scenario(load_assignment(name)).scene, name))
    return files


if __name__ == "__main__":
    for path, text in generated_files().items():
        write_atomically(share_dir() / path, text)
