"""The lab in Chromium. Name `cost`, `grades` or some assignments to run only those.

cost     what a first visit downloads, and the time from Run to a replay against the command's
grades   for each assignment, the lab's points and tags against those of `pursuit grade`
"""

import gzip
import sys
import tempfile
import time
from pathlib import Path

from _measure import PURSUIT, paired, seconds, show
from support.lab import MISTAKES, Lab, check_grades, chromium, served
from support.solutions import source_of


def grades(names):
    with served("--assignment", *names) as address, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        lab = Lab(browser, address)
        for name in names:
            faulty, sound = check_grades(lab, name, Path(folder))
            print(f"{name:16}the same: {sound} for the solution, {faulty} for the faulty one", flush=True)


def cost():
    with served("--assignment", "gem") as address, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        lab, replies = Lab(browser, address), []
        lab.context.on("response", replies.append)
        began = time.perf_counter()
        lab.visit("gem")
        start_s = time.perf_counter() - began
        lab.write(source_of("gem", "reference"))

        def in_the_lab():
            began = time.perf_counter()
            assert lab.press("Run").startswith("Finished")
            lab.report.locator(".plot canvas").last.wait_for()
            return time.perf_counter() - began

        def by_command():
            return seconds(*PURSUIT, "run", "gem", "--report", Path(folder, "run.html"))

        first_s = in_the_lab()
        ours, theirs, ratio = paired(in_the_lab, by_command, 5)
        lab.grade()
        bodies = [lab.context.request.get(url).body() for url in {reply.url for reply in replies}]
    assert any(body.startswith(b"\0asm") for body in bodies), "the worker's downloads were not seen"
    plain, packed = (sum(map(len, each)) / 1e6 for each in (bodies, map(gzip.compress, bodies)))
    detail = f"{len(bodies)} files; {packed:.1f} MB from a host that compresses; ready after {start_s:.1f} s"
    return all(
        [
            show("first visit, MB", detail, plain, at_most=25),
            show("Run to replay / pursuit run", f"{ours:.2f} s against {theirs:.2f} s", ratio, at_most=3),
            show("the same, for a visit's first run", f"{first_s:.2f} s", first_s / theirs, at_most=3),
        ]
    )


if __name__ == "__main__":
    asked = sys.argv[1:] or ["cost", "grades"]
    met = "cost" not in asked or cost()
    if names := [name for name in MISTAKES if name in asked or "grades" in asked]:
        grades(names)
    sys.exit(0 if met else 1)
