"""The package away from its checkout: as a wheel, from git, and in a catkin install space."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from PIL import Image, ImageDraw
from support import bags
from support.leaderboard import Server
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


# Flask 1.1 and Jinja2 2.10 set no upper bounds, and break with what came after their time.
OF_THEIR_TIME = "markupsafe<2.1\nitsdangerous<2.1\nwerkzeug<2.1\n"
USES_THE_OTHER_EXTRAS = """
import distributed, gymnasium
environment = gymnasium.make("pursuit_lab.gym:PursuitLab/gem-v0")
environment.reset(seed=0)
assert environment.step(environment.action_space.sample())[0] in environment.observation_space
with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
    assert client.submit(abs, -2).result() == 2
"""


@pytest.mark.install
def test_the_lowest_versions_work_on_python_3_8(tmp_path):
    uv, python = [sys.executable, "-m", "uv", "--quiet"], tmp_path / "venv/bin/python"
    call(*uv, "venv", "--python", find_python("3.8"), tmp_path / "venv")
    (tmp_path / "constraints.txt").write_text(OF_THEIR_TIME)
    install = [*uv, "pip", "install", "--python", python, "--constraint", tmp_path / "constraints.txt"]
    install += ["--resolution", "lowest-direct", "--requirement", ROOT / "pyproject.toml"]
    here = dict(cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT / "src"), "PURSUIT_CACHE": str(tmp_path)})

    def pursuit(*words):
        return call(python, "-m", "pursuit_lab", *words, **here)

    # Gymnasium and Dask ask for a later NumPy and PyYAML, so they come last.
    call(*install, *(f"--extra={name}" for name in "bags maps sheets mpc server tune optimum".split()))  # noqa: SIM905
    assert {"numpy==1.17.3", "pyyaml==5.3"} <= set(call(*uv[:-1], "pip", "freeze", "--python", python).split())
    result = json.loads(pursuit("run", "gem", "--json", "--out", "run.json.gz", "--report", "run.html"))
    assert result["time_s"] == pytest.approx(drive("gem").result.time_s, abs=1e-6)
    (tmp_path / "class").mkdir()
    shutil.copy(ROOT / "src/pursuit_lab/control/turn_and_pursue.py", tmp_path / "class/blue.py")
    assert "100" in pursuit("grade", "pioneer", "class/blue.py")

    book = openpyxl.Workbook()
    for row in [["x", "y"], *bags.POINTS.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "lap.xlsx")
    tracks = [tmp_path / "lap.xlsx"]
    for kind in ("BZ2", "LZ4", "SQLITE3 FILE", "SQLITE3 MESSAGE", "MCAP STORAGE"):
        (folder := tmp_path / kind).mkdir()
        if " " in kind:
            tracks.append(bags.ros2_bag(folder, *kind.split()))
        else:
            bags.bag(folder, kind, odom=bags.odometry())
            tracks.append(folder / "made.bag")
    read = "import sys\nfrom pursuit_lab.track.io.read import load_track\n"
    read += "for path in sys.argv[1:]: print(len(load_track(path).xy))"
    assert call(python, "-c", read, *tracks, **here).split() == [str(len(bags.POINTS))] * len(tracks)

    ring = Image.new("L", (200, 200), 0)
    ImageDraw.Draw(ring).ellipse((10, 10, 190, 190), 254)
    ImageDraw.Draw(ring).ellipse((55, 55, 145, 145), 0)
    ring.save(tmp_path / "ring.png")
    thresholds = "negate: 0, occupied_thresh: 0.65, free_thresh: 0.2"
    (tmp_path / "ring.yaml").write_text(f"{{image: ring.png, resolution: 0.05, origin: [0, 0, 0], {thresholds}}}")
    on_the_ring = ["f1tenth", "--map", "ring.yaml", "--laps", "1", "--json"]
    assert json.loads(pursuit("run", *on_the_ring, "--controller", "mpc"))["time_s"] > 1
    assert json.loads(pursuit("optimum", *on_the_ring, "--spacing", "0.5"))
    assert json.loads(pursuit("tune", "pioneer", "--budget", "12", "--jobs", "1", "--json"))["runs"] > 1
    server = Server(tmp_path, checkout=ROOT, python=python)
    try:
        assert server.team("blue").upload((tmp_path / "run.json.gz").read_bytes())
    finally:
        server.kill()

    call(*install, "--extra=all")
    pursuit("grade", "pioneer", "--class", "class", "--out", "grades")
    assert "blue" in (tmp_path / "grades/gradebook.csv").read_text(encoding="utf-8")
    call(python, "-c", USES_THE_OTHER_EXTRAS, **here)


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
