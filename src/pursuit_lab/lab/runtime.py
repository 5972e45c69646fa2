"""The lab's third-party files: Pyodide, CodeMirror, KaTeX and a few wheels. pins/ names them for npm and pip."""

from __future__ import annotations

import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Sequence

from pursuit_lab.archives import zip_entries, zipped
from pursuit_lab.errors import ComponentError
from pursuit_lab.resources import cache_dir

PINS = Path(__file__).with_name("pins")
PYTHON = "3.14"  # Pyodide's
# PyYAML and MarkupSafe have no wheel for the first. They work without their compiled parts, so any other one will do.
PLATFORMS = ("pyemscripten_2026_0_wasm32", "manylinux2014_x86_64")
# Not every web server knows that .mjs is JavaScript.
PYODIDE = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    **{name: name for name in ("pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json")},
}
NEXT_NUMPY = 3  # the first major version that may break our code
PATIENCE_S = 900


def runtime_files() -> dict[str, bytes]:
    """By name. They are fetched once for each set of pins, and then kept in the user's cache folder."""
    recipe = [Path(__file__), *sorted(path for path in PINS.iterdir() if path.is_file())]
    folder = cache_dir() / "lab" / hashlib.sha256(b"".join(path.read_bytes() for path in recipe)).hexdigest()[:16]
    try:
        if not folder.is_dir():
            _fetch(folder)
        return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    except OSError as error:
        raise ComponentError(f"Cannot use {folder}: {error.strerror}. Set PURSUIT_CACHE to another folder.") from error


def _fetch(folder: Path) -> None:
    npm = shutil.which("npm")
    if not npm:
        raise ComponentError("Building the lab needs npm. Install Node.js 18 or later; on Debian: apt install npm")
    print("Fetching Pyodide, CodeMirror, KaTeX and NumPy for the lab. This is done once.", file=sys.stderr)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
        work, draft = Path(scratch), Path(scratch, "draft")
        for name in ("package.json", "package-lock.json", "libraries.js", "mathematics.js"):
            shutil.copyfile(PINS / name, work / name)
        draft.mkdir()
        _from_npm(npm, work, draft)
        (draft / "packages.zip").write_bytes(zipped(_from_pip(work, folder.parent / "wheels")))
        try:
            os.rename(draft, folder)
        except OSError:
            if not folder.is_dir():  # or else another build was quicker
                raise


def _from_npm(npm: str, work: Path, draft: Path) -> None:
    _call("npm", [npm, "ci", "--ignore-scripts", "--include=optional", "--no-audit", "--no-fund"], work)
    bundle = ["libraries.js", "--bundle", "--minify", "--format=esm", f"--outfile={draft.name}/libraries.js"]
    _call("esbuild", [npm, "exec", "--offline", "--", "esbuild", *bundle], work)
    modules = work / "node_modules"
    for name, ours in PYODIDE.items():
        shutil.copyfile(modules / "pyodide" / name, draft / ours)
    katex = modules / "katex" / "dist"
    for font in katex.glob("fonts/*.woff2"):  # every browser that runs the lab reads this format
        shutil.copyfile(font, draft / font.name)
    style = re.sub(r",url\(fonts/[^)]*\) format\([^)]*\)", "", (katex / "katex.min.css").read_text(encoding="utf-8"))
    (draft / "katex.css").write_text(style.replace("url(fonts/", "url("), encoding="utf-8")
    notices = [
        "pyodide\n\nUnchanged, under the Mozilla Public License 2.0. Its source is the project pyodide/pyodide.\n"
    ]
    for path in sorted([*modules.glob("*/LICENSE*"), *modules.glob("@*/*/LICENSE*")]):
        notices.append(f"{path.parent.relative_to(modules).as_posix()}\n\n{path.read_text(encoding='utf-8')}")
    (draft / "licenses.txt").write_text("\n\n".join(notices), encoding="utf-8")


def fetch_numpy(pin: str, work: Path, kept: Path) -> None:
    """Into work/wheels: the pinned NumPy, from the index or from `kept`; or else a later one for this Pyodide.

    The pin is a release candidate, which the index may drop. A later wheel has no hash of ours to check.
    """
    try:
        _download([pin], PLATFORMS[:1], work, kept)
    except ComponentError as error:
        pinned = pin.split()[0]
        try:
            _download([f"{pinned.replace('==', '>')},<{NEXT_NUMPY}"], PLATFORMS[:1], work, kept)
        except ComponentError:
            raise ComponentError(f"{error} If {pinned} is gone, put a copy of its wheel in {kept}.") from error
        (wheel,) = (work / "wheels").glob("numpy-*")
        print(f"Warning: {pinned} is not to be had, so the lab takes {wheel.name}. Try a run.", file=sys.stderr)


def _download(requirements: Sequence[str], platforms: Sequence[str], work: Path, kept: Path) -> None:
    (work / "requirements.txt").write_text("\n".join(requirements), encoding="utf-8")
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", "--dest=wheels"]
    command += [f"--python-version={PYTHON}", *(f"--platform={name}" for name in platforms), f"--find-links={kept}"]
    _call("pip", [*command, "--requirement=requirements.txt"], work)


def _from_pip(work: Path, kept: Path) -> dict[str, bytes]:
    """The wheels' files with their licences, less their tests and what was compiled for another machine."""
    pins = (PINS / "requirements.txt").read_text(encoding="utf-8").splitlines()
    (numpy,) = (pin for pin in pins if pin.startswith("numpy=="))
    kept.mkdir(exist_ok=True)
    _download([pin for pin in pins if pin != numpy], PLATFORMS, work, kept)
    fetch_numpy(numpy, work, kept)
    files = {}
    for path in (work / "wheels").glob("*.whl"):
        unused = ("/", ".pyi", ".h", ".a", ".c", *(() if PLATFORMS[0] in path.name else (".so",)))
        for name, _, opener in zip_entries(io.BytesIO(path.read_bytes())):
            if not name.endswith(unused) and "/tests/" not in name:
                files[name] = opener().read()
        os.replace(path, kept / path.name)
    return files


def _call(tool: str, command: Sequence[str], folder: Path) -> None:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=PATIENCE_S)
    except subprocess.TimeoutExpired as error:
        raise ComponentError(f"{tool} took over {PATIENCE_S} s. Check the network, and try again.") from error
    if "No module named pip" in done.stderr:
        raise ComponentError(f"Building the lab needs pip. Install it with: {sys.executable} -m ensurepip")
    if done.returncode:
        lines = [line for line in done.stderr.splitlines() if "error" in line.lower()] or done.stderr.splitlines()
        said = " ".join(" ".join(lines[:3]).split())[:300]
        raise ComponentError(f"{tool} could not get the lab's files ({said}). The first build needs the network.")
