"""Setting up on other people's computers. Stand-ins play the programs that tell one computer from another."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support.nodes import pursuit
from support.rosrig import ROS_ENV
from support.runs import ROOT

from pursuit_lab.cli.doctor import EXTRAS

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="the scripts are for Linux")]
DENIED = "echo 'bwrap: setting up uid map: Permission denied' >&2; exit 1"


def computer(folder, **programs):
    """An environment with an empty cache, in which these shell lines stand for the programs. Nothing can download."""
    (folder / "bin").mkdir()
    downloaders = dict.fromkeys(("apt-get", "debootstrap", "sudo", "wget"), f"touch {folder}/downloaded; exit 1")
    for name, line in {**downloaders, **programs}.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{line}\n")
        (folder / "bin" / name).chmod(0o755)
    return {**os.environ, "PATH": f"{folder}/bin:{os.environ['PATH']}", "PURSUIT_CACHE": str(folder / "cache")}


def script(name, *words, env):
    return subprocess.run([ROOT / "scripts" / name, *map(str, words)], env=env, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("programs", "words"),
    [
        (dict(uname='[ "$1" = -m ] && echo aarch64 || echo Linux'), "only for x86-64, and this is aarch64"),
        (dict(id="echo 1000", sysctl="echo 1", bwrap=DENIED), "apparmor_parser"),
        (dict(bwrap=DENIED), "bubblewrap does not work here"),
        (dict(bwrap="true", df="printf 'a\\nb 9 9 100'"), "4.5 GB"),
    ],
)
def test_what_cannot_work_is_found_before_anything_is_downloaded(programs, words, tmp_path):
    done = script("ros-root", tmp_path / "cache/bullseye", env=computer(tmp_path, **programs))
    assert done.returncode == 2 and words in done.stderr and not (tmp_path / "downloaded").exists()


@pytest.mark.ros
def test_a_built_root_is_not_ready_where_bubblewrap_is_denied_and_the_doctor_has_the_remedy(tmp_path):
    env = computer(tmp_path, id="echo 1000", sysctl="echo 1", bwrap=DENIED)
    env["PURSUIT_CACHE"] = os.environ.get("PURSUIT_CACHE", "")
    assert script("ros-env", "--ready", env=env).returncode != 0
    checks = {
        each["name"]: each for each in json.loads(pursuit("doctor", "--json", cwd=tmp_path, env=env).stdout)["checks"]
    }
    assert checks["Python"]["works"]
    for name in ("sandbox", "ROS 1", "Gazebo"):
        assert not checks[name]["works"] and "apparmor_parser" in checks[name]["detail"]


def test_the_doctor_knows_every_extra():
    listed = re.search(r'^all = \["pursuit_lab\[(.*?)\]', (ROOT / "pyproject.toml").read_text(encoding="utf-8"), re.M)
    assert set(EXTRAS) == set(listed[1].split(","))


@pytest.mark.parametrize(
    ("has_it", "setting", "chosen"),
    [
        ("usual", "", "file://usual.test/debian"),
        ("archive", "", "file://archive.test/debian"),
        ("usual", "file:///m", "file:///m"),
    ],
)
def test_debians_archive_is_used_once_the_mirror_has_dropped_the_release(has_it, setting, chosen, tmp_path):
    wget = f'case "$*" in *{has_it}.test*) ;; *) exit 8 ;; esac'
    env = computer(tmp_path, debootstrap='DEF_MIRROR="file://usual.test/debian"', wget=wget)
    assert script("ros-root", "--mirror", env={**env, "PURSUIT_DEBIAN_MIRROR": setting}).stdout.strip() == chosen


def test_a_clone_made_on_windows_keeps_unix_line_ends(tmp_path):
    subprocess.run(
        ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/", "scripts/ros-env"],
        cwd=ROOT,
        check=True,
    )
    assert b"\r" not in (tmp_path / "scripts/ros-env").read_bytes()


@pytest.mark.ros
def test_python_behind_a_linked_folder_is_still_isolated(tmp_path):
    (tmp_path / "linked").symlink_to(sys.base_prefix)
    python = tmp_path / "linked" / Path(os.path.realpath(sys.executable)).relative_to(os.path.realpath(sys.base_prefix))
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    said = subprocess.run([python, "-m", "pursuit_lab", "doctor"], env=env, capture_output=True, text=True).stdout
    assert f"at {tmp_path}/linked" in said and "bubblewrap isolates" in said


@pytest.mark.ros
@pytest.mark.parametrize("folder", ["/var/lib/mine/work", "/usr/local/src/work"])
def test_ros_env_works_from_a_folder_under_usr_or_var(folder, tmp_path):
    top = "/var/lib" if folder.startswith("/var") else "/usr/local/src"
    walls = ["bwrap", "--dev-bind", "/", "/", "--tmpfs", top, "--bind", tmp_path, folder, "--chdir", folder]
    subprocess.run([*walls, ROS_ENV, "sh", "-c", "rospack find rospy >found"], check=True)
    assert "rospy" in (tmp_path / "found").read_text()


@pytest.mark.ros
def test_ros_works_with_the_guides_virtual_environment_active(ros):
    active = "python3 -m venv --without-pip .venv && . .venv/bin/activate && ! python3 -c 'import em' 2>/dev/null"
    through = f"{ROS_ENV} python3 -c 'import em, rospy'"
    ros.start("bash", "-c", f"{active} && {through} && rostest pursuit_lab pioneer.test sim:=builtin").succeeds()


@pytest.mark.install
def test_the_guides_commands_work_with_ubuntu_20_04s_pip(tmp_path):
    checkout = shutil.copytree(ROOT, tmp_path / "checkout", ignore=shutil.ignore_patterns(".*", "__pycache__", "runs"))
    guide = (ROOT / "docs/students.md").read_text(encoding="utf-8")
    make, activate, *install = re.search(r"    python3 -m venv .*?\n\n", guide, re.S)[0].strip().splitlines()
    assert all(
        "pip install --upgrade pip" in (ROOT / "docs" / name).read_text("utf-8") for name in ("staff.md", "setup.md")
    )
    ours = [each for each in sys.path if each.endswith("-packages")]  # so that NumPy need not be fetched again
    reuse = f"printf '%s\\n' {' '.join(ours)} >.venv/lib/python{sysconfig.get_python_version()}/site-packages/z.pth"
    lines = [make, activate, "pip install -q pip==20.0.2", reuse, *install, "pursuit --version"]
    done = subprocess.run(["bash", "-ec", "\n".join(lines)], cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 0 and (checkout / ".venv/bin/pursuit").exists(), done.stderr


def test_the_programs_that_tests_start_can_be_interrupted_even_in_a_background_job():
    code = "import signal, conftest; print(signal.getsignal(signal.SIGINT) == signal.SIG_IGN)"
    ignore = lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)  # noqa: E731
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "test", preexec_fn=ignore) == b"False\n"


@pytest.mark.ros
def test_set_pos_gives_up_while_gazebo_is_paused_and_a_turn_by_hand_begins_a_new_run(ros):
    launch = ros.launch("pioneer").expect("is ready")
    gz = ["env", re.search(r"GAZEBO_MASTER_URI=\S+:\d+", launch.text)[0], ROOT / "scripts/run-gazebo", "gz"]
    watcher = ros.probe("until(lambda s: True); print('watching'); until(lambda s: s.run > 1 and s.theta > 0.9)")
    watcher.expect("watching")
    ros.start(*gz, "model", "-m", "vehicle", "--pose-x=-4", "--pose-y=-4", "-Y", "1").succeeds()
    watcher.succeeds()
    ros.start(*gz, "world", "--pause", "1").succeeds()
    placing = ros.node("set_pos.py", "--timeout", "3")
    assert placing.wait(120) == 2 and "Gazebo is paused" in placing.text
