"""Where the package's own files and named modules are: in a checkout, a wheel or a catkin install space."""

from __future__ import annotations

import importlib
import os
import pkgutil
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from pursuit_lab.errors import ComponentError, InputError, unknown


@lru_cache(maxsize=None)
def share_dir() -> Path:
    """The folder that holds config/, urdf/ and worlds/."""
    package = Path(__file__).resolve().parent
    installed = [prefix / "share" / "pursuit_lab" for prefix in package.parents]
    for folder in [package / "share", package.parent.parent, *installed]:
        if (folder / "config" / "vehicles").is_dir():
            return folder
    raise ComponentError("The config folder of pursuit_lab is missing. Install the package again.")


def cache_dir() -> Path:
    """The user's cache folder for this package; scripts/ros-env uses the same one."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("PURSUIT_CACHE") or home / "pursuit_lab")


def config_files(what: str) -> dict[str, Path]:
    """The shipped files of one sort ("vehicle", "track" or "assignment"), by name."""
    folder = share_dir() / "config" / f"{what}s"
    return {path.stem: path for path in sorted(folder.iterdir()) if path.is_file()}


def find_config(what: str, name_or_path: str, beside: Path | None = None) -> Path:
    """A shipped file by its name, or a user's by its path, which may be relative to the folder `beside`."""
    shipped = config_files(what)
    if name_or_path in shipped:
        return shipped[name_or_path]
    path = (beside or Path()) / os.path.expanduser(name_or_path)
    if os.path.exists(path):
        return path
    if path.suffix or os.sep in name_or_path:
        raise InputError(f"There is no {what} file {path}. Give a file's path, or one of: {', '.join(shipped)}.")
    raise unknown(what, name_or_path, shipped)


def module_names(package: str) -> list[str]:
    """The public modules of one of our packages, without importing them."""
    folders = importlib.import_module(f"pursuit_lab.{package}").__path__
    return sorted(found.name for found in pkgutil.iter_modules(folders) if not found.name.startswith("_"))


def find_module(package: str, name: object, provides: str, what: str) -> ModuleType:
    """The module of that name which defines `provides`. A new kind of thing is thus a new file and no more."""

    def load(stem: str) -> ModuleType:
        return importlib.import_module(f"pursuit_lab.{package}.{stem}")

    stems, stem = module_names(package), str(name).replace("-", "_")
    if stem in stems and hasattr(load(stem), provides):
        return load(stem)
    raise unknown(what, name, [stem for stem in stems if hasattr(load(stem), provides)])
