"""The package away from its checkout: as a wheel, from git, and in a catkin install space."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.rosrig import ROS_ENV
from support.runs import ROOT, drive


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def find_python(version):
    managed = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob(f"versions/{version}.*/bin/python")
    for python in [*managed, shutil.which(f"python{version}")]:
        if python and subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    return pytest.skip(f"there is no Python {version} here")


@pytest.mark.install
@pytest.mark.parametrize(("version", "source"), [("3.8", "wheel"), ("3.13", "git")])
def test_an_installed_copy_drives_the_same_lap(tmp_path, version, source):
    call(find_python(version), "-m", "venv", tmp_path / "venv")
    package = f"git+file://{ROOT}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    call(tmp_path / "venv/bin/pip", "install", "--no-compile", package, "gymnasium")
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.S)[1]
    shutil.copy(ROOT / "src/pursuit_lab/control/pd.py", tmp_path / "controller.py")
    assert call(tmp_path / "venv/bin/python", "-c", example, cwd=tmp_path).endswith("100.0 100.0\nstopped_early\n")
    result = json.loads(call(tmp_path / "venv/bin/pursuit", "run", "gem", "--json", cwd=tmp_path))
    assert result["time_s"] == pytest.approx(drive("gem").result.time_s, abs=1e-6)


@pytest.mark.ros
def test_the_catkin_install_space_works_without_the_source(ros, tmp_path):
    source = tmp_path / "src" / "pursuit_lab"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "runs"))
    clean = "unset CMAKE_PREFIX_PATH PYTHONPATH ROS_PACKAGE_PATH LD_LIBRARY_PATH; . /opt/ros/noetic/setup.bash 2>&-;"
    ros.start("bash", "-c", f"{clean} catkin_make install").succeeds()
    for folder in ("src", "devel", "build"):
        shutil.rmtree(tmp_path / folder)
    script = (
        f"{clean} . install/setup.bash; roslaunch -p {ros.port} pursuit_lab pioneer.launch lockstep:=true &"
        "rosrun pursuit_lab main.py & rospack find pursuit_lab; rosrun pursuit_lab evaluate.py; kill %1; wait"
    )
    text = ros.start("bash", "-c", script).succeeds()
    assert f"{tmp_path}/install/share/pursuit_lab" in text
    assert "finished: Passed all 9 waypoints" in text


@pytest.mark.ros
def test_catkin_lint_finds_nothing(tmp_path):
    # Its own Python packages are not in ROS's environment, but ROS's package files must be in view.
    lint = subprocess.run(
        [sys.executable, "-c", "import catkin_lint; print(catkin_lint.__path__[0])"], capture_output=True
    )
    (tmp_path / "catkin_lint").symlink_to(lint.stdout.decode().strip())
    shutil.copytree(ROOT, tmp_path / "pursuit_lab", ignore=shutil.ignore_patterns(".*", "__pycache__", "runs"))
    options = ["--offline", "--strict", "-W2", "pursuit_lab"]
    call(ROS_ENV, "python3", "-m", "catkin_lint", *options, cwd=tmp_path)
