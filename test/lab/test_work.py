"""A student's work in Chromium: it is not lost, and what the page shows of it is true. One lab serves all the tests."""

import json
import re
import tarfile

import pytest
from support.grading import assignment_file
from support.lab import Lab
from support.leaderboard import Server
from support.released import unpack
from support.runs import pursuit_json
from support.solutions import source_of

pytestmark = [pytest.mark.browser, pytest.mark.lab]

SOUND = source_of("pioneer", "reference")
READS_PARAMS = SOUND.replace("{**PARAMS, **task.params}", "PARAMS")
TERMINAL = re.compile(r"--[a-z]+\b|pursuit (run|grade|submit|new)")


@pytest.fixture(scope="module")
def quiz(tmp_path_factory):
    return assignment_file(tmp_path_factory.mktemp("course"))


@pytest.fixture(scope="module")
def lab(browser, quiz):
    server = Server(quiz.parent, "--lab", "--assignment", "gem", quiz)
    try:
        lab = Lab(browser, f"{server.address}/lab/", 1280, 800)
        lab.visit("quiz")
        yield lab
        lab.context.close()
        assert lab.troubles == []
    finally:
        server.kill()


def start_with(lab, source):
    lab.button("Start again").click()
    lab.button("Replace it").click()
    lab.write(source)


def move(lab, name, value):
    box = lab.page.get_by_label(f"{name}, as a number")
    box.fill(str(value))
    box.press("Enter")
    return lab.wait()


def lap_time(status):
    return float(re.search(r"([\d.]+) s", status)[1])


def test_sliders_drive_and_outlive_a_typo_a_reload_and_another_assignment(lab):
    page = lab.page
    start_with(lab, READS_PARAMS.replace("PARAMS = {", 'PARAMS = {"unused": 1.0,'))
    page.get_by_label("Seed").fill("7")
    usual = lap_time(lab.press("Run"))
    assert page.get_by_label("speed", exact=True).bounding_box()["width"] > 180
    assert "Changing unused made no difference" in move(lab, "unused", 2)
    slower = lap_time(move(lab, "speed", 0.9))
    assert slower > 1.1 * usual and lab.button("Upload the run").is_visible()

    lab.editor.press("ControlOrMeta+Home")
    page.keyboard.type(")")
    assert lab.press("Run").startswith("The run did not start. controller.py, line 1, is not valid Python")
    assert not lab.button("Upload the run").is_visible() and page.locator("#report").count() == 0
    lab.editor.press("Backspace")

    with page.expect_navigation():
        page.get_by_label("Assignment").select_option("gem")
    lab.editor.wait_for()
    assert page.get_by_label("Seed").input_value() == "0"
    assert page.locator(".cm-scroller").evaluate("each => each.scrollWidth <= each.clientWidth")  # 120 columns
    page.goto(lab.address)
    lab.editor.wait_for()
    assert page.get_by_label("Assignment").input_value() == "gem"
    lab.visit("quiz")
    assert page.get_by_label("Seed").input_value() == "7" and lap_time(lab.press("Run")) == slower


def test_a_hand_in_asks_first_about_a_syntax_error_and_about_values_on_sliders(lab):
    def hand_in():
        lab.button("Hand in").click()
        lab.page.get_by_label("Your team's name").fill("Bob's Team")
        lab.page.keyboard.press("Enter")
        lab.page.locator("#doubts").wait_for()
        return lab.page.locator("#doubts").inner_text()

    start_with(lab, f"x = = 1\n{SOUND}")
    assert "line 1, is not valid Python" in hand_in()
    lab.button("Cancel").click()
    lab.write(SOUND)
    lab.press("Run")
    move(lab, "speed", 1.1)
    assert "only on the sliders, so the staff will not get them: speed = 1.1" in hand_in()
    archive = lab.download("Write them in and hand in")
    assert archive.suggested_filename == "Bob's Team.tar.gz" and lab.wait().startswith("Downloaded")
    with tarfile.open(archive.path()) as packed:
        assert b'"speed": 1.1,' in packed.extractfile("Bob's Team/controller.py").read()


def test_several_files_are_graded_handed_in_and_brought_back_and_no_score_outlives_them(lab, quiz, tmp_path):
    page, helper = lab.page, lab.page.get_by_label("limits.py")
    start_with(lab, SOUND.replace("MAX_SPEED_MPS = 1.2", "from limits import MAX_SPEED_MPS"))
    for name, told in (("random", "would hide Python's own module"), ("limits", "Added limits.py")):
        lab.button("New file").click()
        page.get_by_label("The file's name").fill(name)
        page.keyboard.press("Enter")
        assert told in lab.wait()
    helper.fill("MAX_SPEED_MPS = 0")
    lab.grade()
    assert lab.status.startswith("Score: 0 of 10") and "Tried: a run with" in page.locator("#checks").inner_text()
    assert TERMINAL.search(page.locator("body").text_content()) is None
    helper.fill("MAX_SPEED_MPS = = 1.2")
    assert page.locator("#stale").is_visible()
    lab.button("controller.py").click()
    assert "limits.py, line 1, is not valid" in lab.press("Run") and page.locator("#score").count() == 0
    helper.fill("MAX_SPEED_MPS = 1.2")
    lab.grade()
    lab.press("Run")
    saved = lab.download("Download")
    saved.save_as(tmp_path / saved.suggested_filename)

    start_with(lab, "")
    assert page.locator("#score, #report, #upload:visible, #record:visible").count() == helper.count() == 0
    page.get_by_role("tab", name="History").click()
    page.locator("#versions li", has_text="10 of 10").get_by_role("button").click()
    assert helper.text_content() == "MAX_SPEED_MPS = 1.2"
    lab.button("limits.py").click()
    lab.button("Remove").click()
    assert helper.count() == 0
    page.locator("#file").set_input_files(tmp_path / "quiz.zip")
    assert lab.wait().startswith("Opened quiz.zip")
    lab.button("Hand in").click()
    page.get_by_label("Your team's name").fill("blue")
    lab.download("Download the hand-in").save_as(tmp_path / "blue.tar.gz")
    assert pursuit_json("grade", quiz, tmp_path / "blue.tar.gz")["score"] == 10


def test_names_complete_and_explain_themselves(lab):
    page = lab.page
    start_with(lab, "from pursuit_lab import to_local\n")
    for typed, whole in (("seen.the", "seen.theta"), ("task.track.len", "task.track.length"), ("to_l", "to_local")):
        page.keyboard.type(f"\n{typed}")
        page.locator(".cm-completionInfo").wait_for()
        page.get_by_role("option", selected=True).filter(has_text=whole.split(".")[-1]).click()
        assert page.locator(".cm-activeLine").inner_text() == whole
    page.locator(".cm-activeLine").hover(position={"x": 30, "y": 8})
    shown = page.locator(".cm-tooltip-hover").inner_text()
    assert (
        "to_local(x: float, y: float, theta: float, point_x: float, point_y: float)" in shown
        and "(ahead, left)" in shown
    )


def test_work_saved_by_the_first_version_opens_whole_and_safari_is_warned(lab, browser, tmp_path):
    if not unpack("b685e6a", tmp_path):
        pytest.skip("needs a clone whose history holds b685e6a")
    old, new, text = "pursuit_lab/1/lab/gem", "pursuit_lab/2/lab/gem", '{"θ": "not JSON"\n\t# mine\n'
    other = Lab(browser, lab.address, 420, 800)
    other.context.route("**/worker.js", lambda route: route.abort())  # saved work needs no Python
    other.context.add_init_script("Object.defineProperty(navigator, 'vendor', { value: 'Apple Computer, Inc.' })")
    page, static = other.page, tmp_path / "src/pursuit_lab/lab/static"

    def released(route):
        route.fulfill(path=static / (route.request.url.partition("?")[0].rpartition("/")[2] or "index.html"))

    def opened_after(saved):
        page.evaluate("saved => Object.assign(localStorage, saved)", saved)
        page.reload()
        other.editor.wait_for()
        return other.download("Download").path().read_text(encoding="utf-8")

    pages = re.compile(r"/lab/(\?.*|(?!worker)\w+\.(js|css))$")
    page.route(pages, released)
    page.goto(f"{lab.address}?assignment=gem")
    other.write(text)
    page.get_by_text("Saved in this browser").wait_for()
    assert page.evaluate("Object.keys(localStorage)") == [old]
    page.unroute(pages)
    assert opened_after({}) == text
    page.get_by_label("Seed").fill("3")
    assert json.loads(page.evaluate("key => localStorage[key]", new)) == {
        "version": 2,
        "files": {"controller.py": text},
        "seed": 3,
    }
    assert opened_after({old: "# typed since, in a tab of the old page"}).startswith("# typed since")
    assert opened_after({old: text, new: '{"version": 3}'}) == text
    assert page.evaluate("key => localStorage[key]", f"{new}/unreadable") == '{"version": 3}'
    assert (
        "seven days" in page.locator("#erasure:visible").inner_text() and not lab.page.locator("#erasure").is_visible()
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 420
    other.context.close()
