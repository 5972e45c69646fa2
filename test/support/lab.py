"""The lab's page in Chromium, as a student uses it."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from support.runs import pursuit_json
from support.solutions import source_of

PATIENCE_MS = 300_000
# A text of the solution, and the mistake that replaces it.
MISTAKES = {
    "pioneer": ("curvature = 2 * left", "curvature = -2 * left"),
    "gem": ("wrap_angle(theta_ref - seen.theta)", "theta_ref - seen.theta"),
    "kart": ("math.atan(2 * left", "math.atan(-2 * left"),
    "kart-reverse": ("math.atan(2 * left", "math.atan(-2 * left"),
    "kart-park": ("before.y - last.y, before.x - last.x", "before.y - last.y, before.x - lats.x"),
    "kart-home": ("(others - pose).T", "(others - pose)"),
    "f1tenth": ("return 2.0 * left", "return -2.0 * left"),
    "f1tenth-lidar": ("x + ahead * cos - left * sin, y + ahead * sin + left * cos", "x + ahead, y + left"),
    "duckiebot": ("return v, curvature * v", "return v, -curvature * v"),
    "duckiebot-camera": ("for channel in range(3))", "for channel in (2, 1, 0))"),
}


@contextmanager
def chromium():
    """No name resolves in it, so loopback is the only host that it can reach."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
        )


@contextmanager
def served(*options):
    """The address of `pursuit lab`."""
    command = [sys.executable, "-m", "pursuit_lab", "lab", "--port", "0", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1] + "/"
        finally:
            process.kill()


class Lab:
    """One student's browser. `troubles` are the page's errors, and its requests to any other host."""

    def __init__(self, browser, address, width=1440, height=900):
        self.address, self.troubles = address, []
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(PATIENCE_MS)
        host = re.match(r"http://[^/]+/", f"{address}/")[0]
        self.context.on("request", lambda request: host in request.url or self.troubles.append(request.url))
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.troubles.append(str(error)))
        self.page.on(
            "console", lambda message: "Content Security" in message.text and self.troubles.append(message.text)
        )
        self.editor, self.report = self.page.get_by_label("controller.py"), self.page.frame_locator("#report")

    def visit(self, assignment):
        self.page.goto(f"{self.address}?assignment={assignment}")
        self.page.locator("#status.bad, #status:text-is('Ready.')").wait_for()
        assert self.status == "Ready.", self.output

    @property
    def status(self):
        return self.page.locator("#status").inner_text()

    @property
    def output(self):
        return self.page.locator("#output").inner_text()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def write(self, source):
        self.editor.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(source)

    def wait(self):
        """Until the job that has begun is over. Returns the status."""
        self.page.locator("#stop[aria-disabled=true]").wait_for()
        return self.status

    def press(self, name):
        self.button(name).click()
        return self.wait()

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return download.value

    def grade(self):
        """(name, points, tags) of each check, as the page shows them."""
        assert self.press("Grade").startswith("Score"), self.status + self.output
        return self.page.locator(".check summary").evaluate_all(
            """rows => rows.map((row) => [
                row.childNodes[1].textContent.trim(),
                parseFloat(row.querySelector(".points").textContent),
                [...row.querySelectorAll(".tag")].map((tag) => tag.textContent),
            ])"""
        )


def check_grades(lab, name, folder):
    """A faulty solution and the sound one get what `pursuit grade` gives them, and the sound one finishes a run."""
    lab.visit(name)
    told = []
    for edits in (MISTAKES[name], ()):
        source = source_of(name, "reference", *edits)
        (folder / "controller.py").write_text(source, encoding="utf-8")
        tests = pursuit_json("grade", name, folder / "controller.py")["tests"]
        visible = [[test["name"], test["score"], test["tags"]] for test in tests if test["visibility"] == "visible"]
        tags, score = sorted({tag for _, _, tags in visible for tag in tags}), sum(points for _, points, _ in visible)
        assert bool(tags) == bool(edits), visible
        lab.write(source)
        shown = lab.grade()
        assert shown == visible and lab.status.startswith(f"Score: {score:g} of"), (shown, visible, lab.status)
        told.append(f"{score:g} points {tags}")
    lab.press("Run")
    assert lab.report.locator(".badge").inner_text() == "finished", lab.status
    return told
