"""The report in headless Chromium. Every test also fails on a console error or a request to anywhere."""

import shutil

import numpy as np
import pytest
from support.runs import controller_file, drive

from pursuit_lab.report.write import write_report

pytestmark = pytest.mark.browser
PLAYER = "document.getElementById('player').player"
# The middle of the pixels that have the first run's colour, at full strength or as the vehicle's body has it.
VEHICLE = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d"), found = [];
  copy.drawImage(canvas, 0, 0);
  const { data, width } = copy.getImageData(0, 0, canvas.width, canvas.height);
  for (let i = 0; i < data.length; i += 4) {
    const [red, green, blue, alpha] = data.slice(i, i + 4);
    if (red < 60 && green > 90 && green < 135 && blue > 194 && alpha > 190) found.push(i / 4);
  }
  const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
  return [median(found.map((i) => i % width)), median(found.map((i) => Math.floor(i / width)))];
}"""


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))


@pytest.fixture
def show(chromium, tmp_path):
    page, troubles, path = chromium.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))

    def show(*records, labels=None, width=1300):
        write_report(records, path, labels)
        page.set_viewport_size({"width": width, "height": 850})
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert troubles == []


def scrub(page, t):
    page.get_by_label("Time", exact=True).fill(f"{t:g}")


def test_scrubbing_moves_the_vehicle_and_the_plots(show):
    record = drive("pioneer")
    page, pixels, places = show(record), [], []
    for t in (3, 19, 30):
        scrub(page, t)
        row = round(t / record.scenario.scene.dt_s)
        pixels.append(page.locator(".pp-map").evaluate(VEHICLE))
        places.append((record.trace["x"][row], -record.trace["y"][row]))
        speed = page.locator(".plot", has_text="Speed").locator(".readout").last.inner_text()
        assert float(speed) == pytest.approx(record.trace["v"][row], abs=0.01)
    moved, drove = np.diff(pixels, axis=0), np.diff(places, axis=0)
    scale = np.linalg.norm(moved) / np.linalg.norm(drove)
    assert scale > 20 and moved / scale == pytest.approx(drove, abs=0.3)


def test_play_pause_and_a_click_on_a_plot(show):
    page = show(drive("pioneer"))
    page.get_by_label("Replay speed").select_option("0.1")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function(f"() => {PLAYER}.time > 0")
    page.get_by_role("button", name="Pause").click()
    assert not page.evaluate(f"{PLAYER}.playing")
    page.locator(".plot canvas").first.click()
    assert page.evaluate(f"{PLAYER}.time / {PLAYER}.duration") == pytest.approx(0.47, abs=0.03)


def test_several_runs_on_a_phone(show):
    records = [drive("gem", settings={"speed": speed}) for speed in (14, 22)]
    page = show(*records, labels=["steady", "wild"], width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".plot strong").first.inner_text() == "Time lost to the first run (s)"
    page.locator("[data-tag=too-fast] button").click()
    assert page.evaluate(f"{PLAYER}.followed") == 1 and page.evaluate(f"{PLAYER}.stateOf(1).v") > 18
    before = page.locator(".pp-map").screenshot()
    page.get_by_label("Colour of the driven line").select_option("speed")
    assert page.locator(".pp-map").screenshot() != before


def test_a_students_signals_and_points_appear_and_their_names_stay_text(show, tmp_path):
    name = "</script><img src=x onerror=alert(1)>"
    step = f"self.task.log({name!r}, 2 * seen.t)\nself.task.mark('<b>mine</b>', seen.x + 1, seen.y)\nreturn 1, 0"
    page = show(drive("f1tenth", controller_file(tmp_path, step)), labels=[name])
    scrub(page, 1.5)
    assert page.locator(".plot", has_text=name).locator(".readout").inner_text() == "3"
    assert "<b>mine</b>" in page.locator(".pp-keys").inner_text() and page.locator("img, b").count() == 0


@pytest.mark.parametrize("assignment", ["kart", "kart-reverse", "kart-home", "kart-park", "f1tenth", "duckiebot"])
def test_every_assignment_replays_to_its_end(show, tmp_path, assignment):
    record = drive(assignment)
    page = show(record)
    page.get_by_label("Time", exact=True).press("End")
    state = page.evaluate(f"{PLAYER}.stateOf(0)")
    assert (state["x"], state["y"]) == pytest.approx((record.trace["x"][-1], record.trace["y"][-1]), abs=0.01)
    assert record.result.detail in page.locator("h1").inner_text()
    assert (tmp_path / "report.html").stat().st_size < 2e6


def test_a_run_of_no_steps_opens(show, tmp_path):
    page = show(drive("gem", controller_file(tmp_path, "raise ValueError('<i>no</i>')")))
    assert "controller error" in page.locator("h1").inner_text()


def test_a_failed_run_opens_at_its_failure(show):
    failed = drive("gem", settings={"speed": 22})
    assert show(failed).evaluate(f"{PLAYER}.time") == pytest.approx(failed.trace["t"][-1], abs=0.05)
    assert show(drive("pioneer")).evaluate(f"{PLAYER}.time") == 0
