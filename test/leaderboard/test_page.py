"""The page, in headless Chromium."""

import shutil

import pytest
from support.leaderboard import honest, packed

from pursuit_lab.tune.known import remember_optimum

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>赤い彗星 & فريق"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))


@pytest.fixture
def page(browser):
    """It must raise no error, and open no dialog."""
    page, faults = browser.new_page(viewport={"width": 1920, "height": 1080}), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    yield page
    page.close()
    assert faults == []


def shows(page, selector, text):
    from playwright.sync_api import expect

    expect(page.locator(selector)).to_contain_text(text)


def cells(page, row):
    return page.locator("#standings tbody tr").nth(row).locator("td").all_inner_texts()


def test_uploads_appear_by_themselves_with_names_as_text_a_history_and_a_race(server, page):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(server.address)
    page.locator("#empty").wait_for()
    assert f"pursuit login {server.address}\n" in page.locator("#upload").inner_text()
    fast, slow, slowest = (honest("pioneer", speed=speed) for speed in (1.2, 1.0, 0.8))
    odd = server.team(MARKUP)
    for client, record in ((odd, slowest), (odd, slow), (server.team("Apex"), fast)):
        client.upload(packed(record))

    shows(page, "#race .pp-keys", f"Apex{MARKUP}")
    shows(page, "#facts .badge", "replayed")
    shows(page, "#upload", "pursuit run pioneer --controller")
    result, gap = slow.result, slow.result.time_s - fast.result.time_s
    figures = [f"{result.time_s:.3f}", f"+{gap:.3f}", f"{result.mean_error_m:.3f}", f"{result.max_error_m:.3f}"]
    assert cells(page, 1) == ["2", MARKUP, *figures, ""] and cells(page, 0)[:2] == ["1", "Apex"]

    page.wait_for_function("() => document.getElementById('race').player.time > 0")
    for index, record in enumerate((fast, slow)):
        ghost = page.evaluate("index => document.getElementById('race').player.stateOf(index, 20)", index)
        assert (ghost["x"], ghost["y"]) == pytest.approx((record.trace["x"][1000], record.trace["y"][1000]), abs=0.01)

    page.get_by_role("link", name=MARKUP).click()
    shows(page, "#team", MARKUP)
    assert page.locator("#runs td.value").all_inner_texts() == [f"{run.result.time_s:.3f}" for run in (slow, slowest)]
    assert page.locator("img").count() == 0 and all(url.startswith(server.address) for url in asked)

    for width, height in ((1920, 1080), (360, 740)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_gap_to_the_optimum_shows_and_a_board_can_be_ranked_by_distance(serve, page, tmp_path, monkeypatch):
    monkeypatch.setenv("PURSUIT_CACHE", str(tmp_path))
    record = honest("pioneer")
    remember_optimum(record.scenario, 30.0, 0.0)
    server = serve("--assignment", "pioneer", "duckiebot")
    client = server.team("Apex")
    client.upload(packed(record))
    duckiebot = client.upload(packed(honest("duckiebot")))
    page.goto(server.address)
    shows(page, "#facts", "optimum 30.000 s")
    assert f"+{record.result.time_s - 30:.3f}" in cells(page, 0)
    page.select_option("#boards", str(duckiebot["board"]))
    shows(page, "#standings thead", "Lane distance (m)")
    assert cells(page, 0)[2] == f"{duckiebot['result']['scores']['lane_distance_m']:.3f}"


def test_any_team_races_any_other_with_sector_times_and_an_upload_leaves_a_paused_race_alone(server, page):
    fast, usual, slow = (honest("pioneer", speed=speed) for speed in (1.2, 1.0, 0.8))
    for name, record in {**{f"Team {number}": usual for number in range(9)}, "Last": slow}.items():
        server.team(name).upload(packed(record))
    page.goto(server.address)
    shows(page, "#race .pp-keys", "Team 7")
    page.get_by_label("Race Last").check()
    shows(page, "#race .pp-keys", "Team 0Last")
    page.get_by_label("Race Team 8").check()
    page.get_by_role("link", name="Last").click()
    page.reload()
    shows(page, "#race .pp-keys", "Team 8Last")
    rows = [
        row.locator("td > span > :first-child").all_inner_texts()[1:] for row in page.locator("#sectors tbody tr").all()
    ]
    assert [sum(map(float, row)) for row in rows] == pytest.approx([usual.result.time_s, slow.result.time_s], abs=0.016)

    page.get_by_label("Race Team 8").uncheck()
    shows(page, "#race .pp-keys", "Team 0Last")
    page.evaluate("document.getElementById('race').player.pause()")
    page.get_by_role("button", name="Last").click()
    page.get_by_label("Replay speed").select_option("5")
    page.locator("#gaps").click()
    state = "[race.player.time, race.player.playing, race.player.followed, race.player.settings.rate]"
    paused = page.evaluate(state)
    assert paused == [pytest.approx(slow.result.time_s / 2, rel=0.2), False, 1, 5]
    server.team("Apex").upload(packed(fast))
    shows(page, "#race .pp-keys", "ApexLast")
    assert page.evaluate(state) == paused
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420
    asked = ["x", "1,2,3,4,5,6,7,8,9", "99", "10,9"]
    assert [server.request(f"api/boards/1/race?teams={teams}")[0] for teams in asked] == [400, 400, 404, 200]


def test_the_page_outlives_a_restart_of_the_server(server, page):
    server.team("Apex").upload(packed(honest("pioneer")))
    page.goto(server.address)
    shows(page, "#standings", "Apex")
    server.kill()
    shows(page, "#trouble", "Still trying")
    server.start()
    page.locator("#trouble").wait_for(state="hidden")
