"""A course's own assignment in the browser: its mathematics, helper modules, variants and manual points."""

import os
import shutil

import pytest
from support.classes import write_folder
from support.lab import Lab, chromium, served
from support.runs import ROOT, pursuit_json

EXAMPLE = ROOT / "examples" / "own_parts"
SLOW = (EXAMPLE / "comfort.py").read_text(encoding="utf-8").replace("8.0", "5.0")
THEORY = r"""      With $a_x * b_y * c$ and \(k\), it costs $5 or $6. `$code$` stays, and $\wrong{<b>}$ is red.

      $$
      \delta = \psi
      - \arctan\frac{k e}{k_s + v}
      $$

"""


@pytest.fixture
def course(tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "staff")
    text = (folder / "lab.yaml").read_text(encoding="utf-8").replace("theory: |\n", f"theory: |\n{THEORY}")
    files = {"lab.yaml": f"{text}variants: {{count: 2, vary: {{stretch: 0.3}}}}\n", "units.py": "KMH = 3.6\n"}
    solution = (folder / "comfort.py").read_text(encoding="utf-8")
    return write_folder(folder, {**files, "comfort.py": f"import units\n{solution}"}) / "lab.yaml"


def check_mathematics(page, sheet):
    sources = sheet.locator(".katex annotation").all_text_contents()
    assert sources[:2] == ["a_x * b_y * c", "k"] and sources[-1] == r"v = \sqrt{2 a d}"
    assert sheet.locator(".katex-display").count() == 2 and not sheet.locator("b").count()
    assert "costs $5 or $6. $code$ stays" in sheet.inner_text()
    page.wait_for_function(
        "() => [...document.fonts].some((font) => font.family.includes('KaTeX_Math') && font.status === 'loaded')"
    )


@pytest.mark.browser
@pytest.mark.lab
def test_the_lab_renders_the_sheet_and_grades_the_students_variant_as_staff_do(course, tmp_path):
    work = write_folder(tmp_path / "work", {"controller.py": SLOW})
    score = pursuit_json("grade", course, work, "--student", "ann")["score"]
    assert score != pursuit_json("grade", course, work, "--student", "none")["score"]
    with chromium() as browser, served("--assignment", course, "--no-check") as address:
        lab = Lab(browser, address)
        lab.visit("comfort")
        check_mathematics(lab.page, lab.page.locator("#sheet"))
        lab.write(f"import units\n{SLOW}")
        assert "type your email address or login" in lab.press("Run")
        lab.page.get_by_label("Your email or login").fill("Ann@example.edu")
        assert lab.press("Grade").startswith(f"Score: {score:g} of 20")
        assert "10 reserved" in lab.page.locator("#checks").inner_text() and lab.troubles == []


@pytest.mark.browser
@pytest.mark.lab
def test_a_class_gets_the_sheet_as_one_file_or_is_told_why_not(course, tmp_path):
    grade = ["grade", course, "--class", write_folder(tmp_path / "in", {"ann.py": SLOW}), "--no-similarity"]
    assert pursuit_json(*grade)["warnings"] == []
    with chromium() as browser:
        page = browser.new_page()
        page.goto((tmp_path / "in-grades/index.html").as_uri())
        page.get_by_text("The sheet", exact=True).click()
        page.locator(".katex").first.wait_for()
        check_mathematics(page, page.locator("body"))
    (warning,) = pursuit_json(*grade, env={**os.environ, "PATH": str(tmp_path)})["warnings"]
    assert "apt install npm" in warning and not (tmp_path / "in-grades/sheet.html").exists()
