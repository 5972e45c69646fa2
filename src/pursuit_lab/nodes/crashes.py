"""Why a node failed, read from what it printed. It is another process, so its exceptions reach us only as text."""

from __future__ import annotations

import re
import signal

from pursuit_lab.errors import ComponentError
from pursuit_lab.nodes.process import NodeProcess
from pursuit_lab.sim.faults import Fault, FaultKind, describe

_TOLD_APART: dict[str, type[Exception]] = {
    kind.__name__: kind for kind in (ZeroDivisionError, OverflowError, ValueError, IndexError, NotImplementedError)
}
LACKS = "The node needs {}, which this ROS lacks. Install it; nothing is scored."
_ROS_MODULES = re.compile(r"No module named '(ackermann_msgs|tf2_ros|tf2_msgs|tf2_geometry_msgs|tf_transformations)'")


def traceback_in(output: str) -> str:
    """The last Python traceback, without the sandbox's folders."""
    _, marker, rest = output.rpartition("Traceback (most recent call last):")
    found = re.match(r"(\n .*)*\n.*", rest)
    return _shortened(f"{marker}{found[0]}\n") if marker and found else ""


def crash_of(process: NodeProcess) -> Fault:
    """Why a node ended with an error, from its status and its last words."""
    status, output = process.status or 0, process.output()
    if lacking := _ROS_MODULES.search(output):  # the computer's fault, and not the student's
        raise ComponentError(LACKS.format(lacking[1]))
    trace = traceback_in(output) or _shortened(output[-1000:])
    raised = re.match(r"([\w.]+(?:Error|Exception))(?:: (.*))?$", trace.rstrip().rpartition("\n")[2])
    if -signal.NSIG < status < 0:
        return Fault(f"crashed ({signal.strsignal(-status)})", trace, FaultKind.CRASH)
    if not raised:
        return Fault(f"ended with the status {status}", trace, FaultKind.CRASH)
    name, message = raised[1], (raised[2] or "")[:300]
    alike = describe(_TOLD_APART.get(name, Exception)(message))
    own = re.findall(r'File "([^"/<][^"]*)", line (\d{1,9})', trace)  # a library's files have absolute paths
    file, line = (own[-1][0].rpartition("/")[2], int(own[-1][1])) if own else ("", 0)
    what = f"raised {name}{f' ({message})' if message else ''}{f' in {file}, line {line}' if own else ''}"
    return Fault(what, trace, alike.kind, file, line, alike.todo)


def _shortened(trace: str) -> str:
    return re.sub(r'File "[^"]*?/ws/src/', 'File "', trace)
