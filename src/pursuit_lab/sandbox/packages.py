"""Graded code may import Python's own modules, its own files and the listed packages, whatever else is installed.

So a submission gets the same grade on the student's computer, on the staff's and on Gradescope.
"""

from __future__ import annotations

import os
import re
import sys
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from typing import Any, Iterable, Mapping

from pursuit_lab.errors import ComponentError

# What pursuit_lab itself depends on, and the modules that each brings.
ALWAYS = {
    "numpy": ["numpy"],
    "scipy": ["scipy"],
    "matplotlib": ["matplotlib", "mpl_toolkits", "pylab"],
    "PyYAML": ["yaml"],
    "Jinja2": ["jinja2"],
    "tqdm": ["tqdm"],
}
_IMPORT_MACHINERY = ("importlib", "_frozen_importlib", "pursuit_lab.sandbox.leftovers")
_OPENCV = [f"opencv{extra}-python{screen}" for extra in ("", "-contrib") for screen in ("", "-headless")]  # all are cv2
_OTHER_NAMES = {"scikit-learn": "sklearn", "scikit-image": "skimage", "pillow": "PIL", **dict.fromkeys(_OPENCV, "cv2")}


def allowed_modules(requirements: Iterable[str], files: Mapping[str, bytes]) -> dict[str, list[str]]:
    """The top-level modules of each allowed package. If `files` import a listed one that we lack, the fault is ours."""
    allowed = dict(ALWAYS)
    for requirement in requirements:
        package = re.split(r"[^\w.-]", requirement)[0]
        builds = _OPENCV if package.lower() in _OPENCV else [package]
        allowed[package] = modules = [name for build in builds for name in _modules_of(build)]
        usual = _OTHER_NAMES.get(package.lower(), package.replace("-", "_"))
        imports = re.compile(rf"^\s*(from|import)\s[\w\s.,]*?\b{re.escape(usual)}\b".encode(), re.M | re.I)
        if not modules and any(imports.search(files[name]) for name in files if name.endswith(".py")):
            raise ComponentError(
                f"Nothing is scored: the assignment lists the package {package}, and this computer does not have it. "
                f"Install it with: pip install '{requirement}'"
            )
    return allowed


def _modules_of(package: str) -> list[str]:
    from importlib import metadata

    try:
        found = metadata.distribution(package)
    except metadata.PackageNotFoundError:
        return []
    names = [*(found.read_text("top_level.txt") or "").split(), *(path.parts[0] for path in found.files or ())]
    return sorted({name.split(".")[0] for name in names} - {""} or {package.replace("-", "_")})


class OnlyListed:
    """An import hook for the student's process. The libraries themselves may import what they like."""

    def __init__(self, allowed: Mapping[str, list[str]], folder: str):
        self._packages, self._folder = list(allowed), folder
        self._modules = {"pursuit_lab", *(name for names in allowed.values() for name in names)}
        self._installed = {path for path in sys.path if os.path.basename(path) in ("site-packages", "dist-packages")}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if path is not None or name in self._modules or not self._asked_by_student():
            return
        elsewhere = [folder for folder in sys.path if folder not in self._installed]
        if BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name) or PathFinder.find_spec(name, elsewhere):
            return
        raise ModuleNotFoundError(
            f"No module named {name!r}. It is not one of the files that you handed in, and the only packages that "
            f"this assignment allows are {', '.join(self._packages)}",
            name=name,
        )

    def _asked_by_student(self) -> bool:
        frame: Any = sys._getframe(2)
        while frame and str(frame.f_globals.get("__name__")).startswith(_IMPORT_MACHINERY):
            frame = frame.f_back
        file = str(frame and frame.f_globals.get("__file__"))
        return not os.path.isabs(file) or file.startswith(self._folder + os.sep)
