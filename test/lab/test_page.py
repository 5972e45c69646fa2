"""The lab in Chromium, from the starter to the leaderboard."""

import functools
import re
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support.grading import assignment_file
from support.leaderboard import Server
from support.runs import pursuit, pursuit_json
from support.solutions import doing_first, source_of

from pursuit_lab.leaderboard.teams import add_team

pytestmark = [pytest.mark.browser, pytest.mark.lab]

ANSWERS = {
    r'raise NotImplementedError\("TODO 1.*': "dx, dy = x_ref - seen.x, y_ref - seen.y\n"
    "    c, s = cos(theta_ref), sin(theta_ref)\n"
    "    return c * dx + s * dy, c * dy - s * dx, wrap_angle(theta_ref - seen.theta), v_ref - seen.v",
    r'raise NotImplementedError\("TODO 2.*': "speed = k_x * delta_x + k_v * delta_v\n"
    "        steer = k_y * delta_y + k_theta * delta_theta",
    r'(?s)"k_x": 0.0.*?"k_theta": 0.0': '"k_x": 0.25, "k_y": 0.08, "k_v": 6.0, "k_theta": 0.5',
}


def text_of(lab):
    """The editor draws only the lines in view, so this downloads the file."""
    return lab.download("Download").path().read_text(encoding="utf-8")


@pytest.fixture
def server(tmp_path):
    server = Server(tmp_path, "--lab", "--assignment", "gem")
    yield server
    server.kill()


def test_gem_is_filled_in_driven_graded_kept_stopped_and_uploaded(server, student, tmp_path):
    lab = student(f"{server.address}/lab")
    lab.page.goto(lab.address)
    lab.page.get_by_text("Ready.", exact=True).wait_for()
    page, source = lab.page, text_of(lab)
    assert (
        page.locator("#sheet img").evaluate_all("images => images.map((each) => each.naturalWidth > 0)") == [True] * 2
    )
    for number, (todo, answer) in enumerate(ANSWERS.items(), start=1):
        assert lab.press("Run").startswith(f"Next: TODO {number}")
        assert f"TODO {number}" in "".join(page.locator(".cm-lintRange-warning").all_inner_texts())
        source = re.sub(todo, answer, source)
        lab.write(source)
    assert lab.press("Run").startswith("Finished 1 lap")

    speed = lab.report.locator(".plot", has_text="Speed").locator(".readout").last
    assert float(speed.inner_text()) == 0
    lab.report.get_by_label("Time", exact=True).fill("20")
    assert float(speed.inner_text()) > 10

    page.get_by_label("k_theta", exact=True).press("ArrowRight")
    assert lab.wait().startswith("Finished 1 lap")
    lab.report.get_by_role("button", name="before (k_theta=0.5)").wait_for()
    lab.press("Write into the file")
    source = source.replace('"k_theta": 0.5', '"k_theta": 0.51')
    assert not any(tags for _, _, tags in lab.grade())
    assert "Every visible check passed" in page.locator("#advice").inner_text()

    page.reload()
    page.get_by_text("Ready.", exact=True).wait_for()
    assert text_of(lab) == source

    lab.write(f"print('<b>going round</b>')\n{source}".replace("return speed, steer", "while True: pass"))
    lab.button("Run").click()
    page.locator("#output", has_text="<b>going round</b>").wait_for()
    assert lab.press("Stop").startswith("Stopped")
    lab.write(source)
    assert lab.press("Run").startswith("Finished 1 lap")

    for token, told in (("wrong", "The token is wrong"), (add_team(server.database, "blue"), "is replayed")):
        lab.button("Upload the run").click()
        page.get_by_label("Your team's token").fill(token)
        page.keyboard.press("Enter")
        page.locator("#status", has_text=told).wait_for()
    assert server.ranking() == [(1, "blue")]


@pytest.fixture
def web_host(tmp_path):
    """The address of a course's own site, in a folder of a plain web server."""
    assert pursuit("lab", "--out", tmp_path / "www" / "ece", "--assignment", assignment_file(tmp_path)).returncode == 0
    handler = functools.partial(SimpleHTTPRequestHandler, directory=str(tmp_path / "www"))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{host.server_port}/ece/"
        host.shutdown()


def test_a_static_site_works_by_keyboard_on_a_tablet(web_host, student, tmp_path):
    lab = student(web_host, width=768, height=1024)
    lab.visit("quiz")
    page, keys = lab.page, lab.page.keyboard
    reached = []
    for _ in range(16):
        keys.press("Escape")
        keys.press("Tab")
        reached.append(page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent"))
    assert {"Assignment", "Run", "Stop", "Grade", "Hand in", "Open", "controller.py", "Output", "Sheet"} <= {*reached}
    page.get_by_role("tab", name="Sheet").press("ArrowLeft")
    assert page.locator("#guide h2:visible").all_inner_texts()[:2] == ["The controller", "Reading the feedback"]

    for slip, told in (("x = (1 +* 2)", "SyntaxError"), ("print('t', seen.t, end=''); seen.speed", "AttributeError")):
        lab.write(doing_first(slip))
        keys.press("Control+Enter")
        assert told in lab.wait() and told in lab.output
        assert "".join(page.locator(".cm-lintRange-error").all_inner_texts()) == slip
    assert lab.output.startswith("t 0.0\n")

    lab.write(doing_first("import scipy"))
    keys.press("Control+Shift+Enter")
    assert "Nothing is scored" in lab.wait()

    lab.write(doing_first('f"{"t"}"'))
    assert ("cannot read your file. Line" in lab.press("Grade")) == (sys.version_info < (3, 12))

    (tmp_path / "mine.py").write_text(doing_first("print(seen.t)"), encoding="utf-16")
    page.locator("#file").set_input_files(tmp_path / "mine.py")
    assert lab.wait().startswith("Opened mine.py")
    lab.press("Run")
    assert "lines are left out" in lab.output and len(lab.output.splitlines()) < 1010
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    assert lab.report.locator(".pp-map").is_visible() and not lab.button("Upload the run").is_visible()

    lab.write(source_of("pioneer", "reference"))
    lab.button("Hand in").press("Enter")
    keys.type("blue")
    with page.expect_download() as download:
        keys.press("Enter")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    assert pursuit_json("grade", tmp_path / "quiz.yaml", tmp_path / download.value.suggested_filename)["score"] == 10
