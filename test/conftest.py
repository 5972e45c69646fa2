import os
import shutil
import signal
import subprocess
from functools import lru_cache

import pytest
from hypothesis import HealthCheck, settings
from support import ros2
from support.rosrig import ROS_ENV, Ros

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# A background job inherits Ctrl-C ignored, and would hand that on to the programs that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

RUN_GZ = os.path.join(os.path.dirname(ROS_ENV), "run-gz")
NEEDS = {
    "ros": "ROS and Gazebo (scripts/ros-env true sets them up)",
    "gz": "gz-sim (scripts/install-gz sets it up)",
    "browser": "Chromium on the PATH",
    "lab": "npm on the PATH",
    "firefox": "firefox-esr or firefox on the PATH",
    "webkit": "WebKitWebDriver and xvfb-run on the PATH",
    "ros2": "ROS 2 (python test/support/ros2.py sets it up)",
}


@lru_cache(maxsize=None)
def available(marker):
    if marker == "ros2":
        return ros2.is_built()
    if marker == "gz":
        return os.name == "posix" and subprocess.run([RUN_GZ, "true"], capture_output=True).returncode == 0
    if marker == "lab":
        return bool(shutil.which("npm"))
    if marker == "firefox":
        return bool(shutil.which("firefox-esr") or shutil.which("firefox"))
    if marker == "webkit":
        return bool(shutil.which("WebKitWebDriver") and shutil.which("xvfb-run"))
    if marker == "browser":
        return bool(shutil.which("chromium") or shutil.which("chromium-browser"))
    return os.name == "posix" and all(
        subprocess.run([ROS_ENV, word], capture_output=True).returncode == 0 for word in ("--ready", "true")
    )


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if any(map(item.get_closest_marker, [*NEEDS, "install"])):
            item.add_marker(pytest.mark.slow)


def pytest_runtest_setup(item):
    for marker, what in NEEDS.items():
        if item.get_closest_marker(marker) and not available(marker):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"left out: needs {what}")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.skipped and os.environ.get("CI") and any(map(item.get_closest_marker, NEEDS)):
        report.outcome, report.longrepr = "failed", f"CI may not skip this test: {report.longrepr}"


def pytest_terminal_summary(terminalreporter):
    for marker, what in NEEDS.items():
        count = sum(marker in report.keywords for report in terminalreporter.stats.get("skipped", []))
        if count:
            terminalreporter.write_line(f"LEFT OUT: {count} tests that need {what}.", yellow=True)


@pytest.fixture
def ros(tmp_path):
    """Terminals that share a ROS master of their own. Whatever they start is stopped afterwards."""
    rig = Ros(tmp_path)
    yield rig
    rig.close()
