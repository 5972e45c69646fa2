"""The similarity report, and the pages for staff in headless Chromium."""

import re
import shutil

import pytest
from support.classes import FAST, GOOD, PDF, class_with_copies, disguised, honest_answers, write_folder
from support.grading import FINISHES, assignment_file
from support.runs import pursuit_json
from support.solutions import source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.grading.similarity import REFERENCE, similar_pairs

pytestmark = pytest.mark.slow

STARTER = starter_of(load_assignment("pioneer"))
MARKUP = "<img src=x onerror=alert(1)> #1 100%"


def pairs_of(answers, groups=None):
    return similar_pairs({team: {"a.py": text.encode()} for team, text in answers.items()}, STARTER, groups)


def test_five_disguised_copies_among_a_hundred_rank_first():
    answers, planted = class_with_copies(100)
    assert {frozenset(pair.teams) for pair in pairs_of(answers)[:5]} == planted


def test_the_starter_and_the_members_of_one_group_are_not_compared():
    assert pairs_of({"a": STARTER, "b": STARTER, "c": ""}) == []
    assert pairs_of({"a": GOOD, "b": GOOD}, {"a": "Blue", "b": "Blue"}) == []


def test_a_copy_of_the_reference_is_named_and_drags_nobody_in():
    answers = {team: {"a.py": text.encode()} for team, text in honest_answers(12).items()}
    reference = source_of("pioneer", "reference")
    answers.update({team: {"a.py": text.encode()} for team, text in (("x", reference), ("y", disguised(reference)))})
    pairs = similar_pairs(answers, STARTER, reference={"a.py": reference.encode()})
    assert {pair.teams for pair in pairs if pair.copies_reference} == {("x", REFERENCE), ("y", REFERENCE)}
    assert not any({"x", "y"} & set(pair.teams) for pair in pairs[2:])


def test_a_short_answer_is_a_copy_only_with_the_references_markers():
    reference = b"def f(a, b):\n    # BEGIN TODO 1: Speed.\n    return math.sqrt(2 * a * max(b, 0.0)) + min(a, b) / 2\n"
    answers = {"honest": {"a.py": reference.replace(b"BEGIN ", b"")}, "finder": {"a.py": reference}}
    pairs = similar_pairs(answers, "", reference={"a.py": reference})
    assert [(pair.teams, pair.copies_reference) for pair in pairs] == [
        (("finder", REFERENCE), True),
        (("honest", REFERENCE), False),
    ]


def test_a_class_is_compared_with_earlier_terms_and_with_the_reference(tmp_path):
    old = write_folder(tmp_path / "2029", {"old.py": GOOD, "older.py": GOOD})
    new = write_folder(tmp_path / "in", {"heir.py": disguised(GOOD), "finder.py": source_of("pioneer", "reference")})
    quiz = assignment_file(tmp_path)
    for words in (["--against", old], []):  # it is remembered
        (warning,) = pursuit_json("grade", quiz, "--class", new, *words)["warnings"]
        assert warning.startswith("finder is a copy of the reference solution") and "markers" in warning
        page = (tmp_path / "in-grades/similarity.html").read_text(encoding="utf-8")
        pairs = re.findall(r"<bdi>([^<]*)</bdi> and <bdi>([^<]*)</bdi>", page)
        assert pairs[:3] == [("finder", REFERENCE), ("heir", "2029/old"), ("heir", "2029/older")]
        assert ("2029/old", "2029/older") not in pairs


@pytest.mark.browser
def test_the_class_page_leads_to_feedback_a_run_and_the_similar_pairs(tmp_path):
    from playwright.sync_api import sync_playwright

    copy = "# a long preamble\n" * 80 + disguised(GOOD) + "# </pre><script>alert(1)</script>\n"
    files = {"good.py": GOOD, f"{MARKUP}.py": copy, "fast.py": FAST, "typo.py": "def (", "essay.pdf": PDF}
    quiz = assignment_file(tmp_path, checks=[{"name": "Limits", "points": 5, "probe": "goal/limits"}, FINISHES])
    assert pursuit_json("grade", quiz, "--class", write_folder(tmp_path / "in", files))["scores"][MARKUP] == 15
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        page, troubles = browser.new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.goto((tmp_path / "in-grades/index.html").as_uri())
        assert page.locator("#spread b").all_inner_texts() == ["1", "", "", "", "", "", "1", "", "", "2"]
        assert {text.split()[-1] for text in page.locator("#mistakes summary").all_inner_texts()} == {"crash", "limits"}
        assert "no code" in page.locator("#teams summary", has_text="essay").inner_text()
        typo = page.locator("#teams details", has_text="typo")
        assert "SyntaxError" not in typo.inner_text()
        typo.locator("bdi").click()
        assert "SyntaxError" in typo.inner_text()
        assert "past the vehicle's limits" in page.locator("#mistakes").inner_text()
        page.set_viewport_size({"width": 380, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
        lines_of = "cell => { const r = new Range(); r.selectNodeContents(cell); return r.getClientRects().length; }"
        cell = page.locator("#teams summary > b").first
        cell.evaluate("cell => { cell.textContent = '100.25'; }")
        assert cell.evaluate(lines_of) == 1 and cell.evaluate("cell => cell.scrollWidth <= cell.clientWidth")

        page.locator("#teams summary", has_text=MARKUP).get_by_text("Run").click()
        page.locator(".pp-map").wait_for()
        assert page.locator("header strong").inner_text() == MARKUP
        page.go_back()
        page.get_by_text("Similar submissions").click()
        first = page.locator(".pair", has_text=f"{MARKUP} and good")
        first.evaluate("pair => { pair.open = true; }")
        left, right = (first.locator("pre").nth(side) for side in (0, 1))
        assert left.bounding_box()["x"] < right.bounding_box()["x"]
        assert "</pre><script>" in left.inner_text() and "atan2" in " ".join(right.locator("mark").all_inner_texts())
        page.wait_for_function("pre => pre.scrollTop > 0", arg=left.element_handle())
        assert 0 < left.locator("mark").first.bounding_box()["y"] - left.bounding_box()["y"] < 100
        assert troubles == []
