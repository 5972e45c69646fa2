"""The lab in Chromium: what a first visit downloads, and the time from Run to a replay against the command's."""

import gzip
import sys
import tempfile
import time
from pathlib import Path

from _measure import PURSUIT, paired, seconds, show
from support.lab import Lab, chromium, served
from support.solutions import source_of


def main():
    with served() as address, chromium() as browser, tempfile.TemporaryDirectory() as folder:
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
    sys.exit(0 if main() else 1)
