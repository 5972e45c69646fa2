"""Real ROS terminals for tests, each started through scripts/ros-env as a student would."""

import os
import signal
import socket
import subprocess
import textwrap
import time
import uuid
from contextlib import suppress
from pathlib import Path

ROS_ENV = str(Path(__file__).resolve().parents[2] / "scripts" / "ros-env")

# The start of each probe: a node that has joined the simulator, with `states` filling up.
PROBE = """
import json, time, rospy
from pursuit_lab import msg
from pursuit_lab.ros import node
node.join("probe", 120, anonymous=True)
states = []
rospy.Subscriber("pursuit/state", msg.State, states.append)
def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (states and condition(states[-1])):
        assert time.monotonic() < deadline, f"gave up waiting, at {states[-1:]}"
        time.sleep(0.005)
    return states[-1]
"""


class Terminal:
    def __init__(self, words, folder, environment):
        self.log = folder / f"{uuid.uuid4().hex}.log"
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [ROS_ENV, *map(str, words)],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def text(self):
        return self.log.read_text(errors="replace")[-100_000:]

    def expect(self, text, count=1, seconds=180):
        deadline = time.monotonic() + seconds
        while True:
            alive = self.process.poll() is None
            if self.text.count(text) >= count:
                return self
            assert alive and time.monotonic() < deadline, f"no {text!r} in:\n{self.text}"
            time.sleep(0.05)

    def wait(self, seconds=400):
        return self.process.wait(seconds)

    def succeeds(self):
        assert self.wait() == 0, self.text
        return self.text

    def send(self, number=signal.SIGINT):
        """To the whole process group, as a terminal sends Ctrl-C."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)
        return self


class Ros:
    def __init__(self, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.folder, self.terminals = folder, []
        self.environment = {
            **os.environ,
            "ROS_MASTER_URI": f"http://localhost:{self.port}",
            "ROS_HOME": str(folder / "ros"),
            "PYTHONUNBUFFERED": "1",
        }
        self.environment.pop("DISPLAY", None)

    def start(self, *words):
        self.terminals.append(Terminal(words, self.folder, self.environment))
        return self.terminals[-1]

    def launch(self, name, **arguments):
        words = [f"{key}:={value}" for key, value in arguments.items()]
        return self.start("roslaunch", "-p", self.port, "pursuit_lab", f"{name}.launch", *words)

    def rostest(self, name, **arguments):
        return self.start("rostest", "pursuit_lab", name, *(f"{key}:={value}" for key, value in arguments.items()))

    def node(self, script, *words):
        return self.start("rosrun", "pursuit_lab", script, *words)

    def probe(self, code):
        """A third-party node. See PROBE for what `code` may use."""
        return self.start("python3", "-c", f"{PROBE}{textwrap.dedent(code)}\nrospy.signal_shutdown('done')")

    def processes(self, settle_s=0):
        """The command line, by process id, of all that runs with this rig's ROS_HOME, after up to `settle_s`."""
        deadline = time.monotonic() + settle_s
        while True:
            found = {}
            for folder in Path("/proc").glob("[0-9]*"):
                with suppress(OSError):
                    if f"ROS_HOME={self.environment['ROS_HOME']}\0".encode() in (folder / "environ").read_bytes():
                        found[int(folder.name)] = (folder / "cmdline").read_text().replace("\0", " ")
            if not found or time.monotonic() >= deadline:
                return found
            time.sleep(0.1)

    def close(self):
        for terminal in self.terminals:
            terminal.send()
        for terminal in self.terminals:
            with suppress(subprocess.TimeoutExpired):
                terminal.wait(10)
            terminal.send(signal.SIGKILL).wait()
