"""Takes the manual's pictures from the product itself, in Chromium. Name some to take only those."""

import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[1] / "test"))
from support.lab import Lab, chromium, served  # noqa: E402
from support.leaderboard import Server, honest, packed  # noqa: E402
from support.runs import drive  # noqa: E402
from support.tutorial import PLACES, tutorial_blocks  # noqa: E402

from pursuit_lab.course.assignment import load_assignment  # noqa: E402
from pursuit_lab.course.markers import solution_path, starter_of  # noqa: E402
from pursuit_lab.course.starter import figures  # noqa: E402
from pursuit_lab.report.write import write_report  # noqa: E402

VEHICLES = {"pioneer": 9, "gem": 27, "kart": 9, "f1tenth": 5, "f1tenth-lidar": 5, "duckiebot": 4}  # and when, in s


def save(png, name):
    Image.open(io.BytesIO(png)).convert("RGB").quantize(96, Image.Quantize.FASTOCTREE).save(HERE / name, optimize=True)


def report_of(browser, folder, record, width, height=600):
    page = browser.new_page(viewport={"width": width, "height": height})
    write_report([record], folder / "run.html")
    page.goto((folder / "run.html").as_uri())
    return page


def seek(page, t, player="player"):
    page.evaluate(
        "([id, t]) => { const { player } = document.getElementById(id); player.pause(); player.seek(t); }", [player, t]
    )


def arc(browser, folder):
    def with_its_centre(axes):
        figures.arc(axes)
        axes.plot([0, 0, 4], [3.1, 5, 2], ":", color=figures.BLUE, marker="o", markevery=[1])
        axes.text(0.2, 5.1, "centre (0, R)", color=figures.BLUE)
        axes.text(2.1, 3.6, "R", color=figures.BLUE)
        axes.set_ylim(-0.7, 5.5)

    save(figures.png(with_its_centre), "arc.png")


def vehicles(browser, folder):
    for name, t in VEHICLES.items():
        page = report_of(browser, folder, drive(name), 720, 560)
        seek(page, t)
        save(page.locator(".pp-views").screenshot(), f"{name}.png")


def replay(browser, folder):
    page, frames = report_of(browser, folder, drive("f1tenth"), 720, 560), []
    for index in range(52):
        seek(page, 16.2 + 0.3 * index)
        frames.append(Image.open(io.BytesIO(page.locator(".pp-views").screenshot())).convert("RGB"))
    palette = frames[20].quantize(96, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(HERE / "replay.gif", save_all=True, append_images=rest, duration=130, loop=0, optimize=True)


def report(browser, folder):
    """The tutorial's first run, which never turns on the spot."""
    source = starter_of(load_assignment("pioneer"))
    for place, code in zip(PLACES, [code for kind, code in tutorial_blocks() if kind == "python"][:2]):
        source = re.sub(place, code, source, count=1)
    (folder / "controller.py").write_text(source, encoding="utf-8")
    page = report_of(browser, folder, drive("pioneer", folder / "controller.py"), 1100, 640)
    seek(page, 14)
    save(page.screenshot(), "report.png")


def board(browser, folder):
    server = Server(folder, "--assignment", "gem")
    try:
        for team, k_x in {"Apex": 0.3, "Late Brakers": 0.25, "Slipstream": 0.15, "Steady": 0.1}.items():
            server.team(team).upload(packed(honest("gem", k_x=k_x)))
        page = browser.new_page(viewport={"width": 1200, "height": 950})
        page.goto(server.address)
        page.locator("#race .pp-keys").wait_for()
        seek(page, 27, "race")
        save(page.screenshot(), "board.png")
    finally:
        server.kill()


def lab(browser, folder):
    with served("--assignment", "gem") as address:
        lab = Lab(browser, address, 1366, 840)
        lab.visit("gem")
    lines = solution_path(load_assignment("gem")).read_text(encoding="utf-8").splitlines(keepends=True)
    lab.write("".join(line for line in lines if "TODO" not in line and "# STARTER" not in line))
    lab.editor.press("Control+Home")
    lab.press("Run")
    lab.page.get_by_label("k_y", exact=True).fill("0.2")
    lab.wait()
    lab.report.get_by_label("Time", exact=True).fill("26")
    lab.report.locator("h1").scroll_into_view_if_needed()
    save(lab.page.screenshot(), "lab.png")


if __name__ == "__main__":
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for take in (arc, vehicles, replay, report, board, lab):
            if take.__name__ in (sys.argv[1:] or [take.__name__]):
                take(browser, Path(folder))
