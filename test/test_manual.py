"""The tutorial gives the output that it shows, and the manual's links lead somewhere."""

import re
import shlex

import pytest
from support.runs import ROOT, pursuit
from support.tutorial import PLACES, tutorial_blocks

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
def test_the_tutorial_gives_the_output_that_it_shows(tmp_path):
    install, *blocks = tutorial_blocks()
    assert install[1].endswith("pip install -e .\n")  # as for this test's own Python
    folder, places, output = tmp_path / "clone", list(PLACES), ""
    folder.mkdir()
    for kind, block in blocks:
        if kind == "python":
            file = folder / "controller.py"
            source, count = re.subn(places.pop(0), block, file.read_text(encoding="utf-8"), count=1)
            assert count == 1
            file.write_text(source, encoding="utf-8")
        elif kind == "text":
            assert all(part in output for part in block.split("…\n")), output
        else:
            output = ""
            for program, *words in map(shlex.split, block.splitlines()):
                if program == "cd":
                    folder = folder / words[0]
                else:
                    done = pursuit(*words, cwd=folder)
                    assert program == "pursuit" and done.returncode in (0, 1), done.stderr
                    output += done.stdout + done.stderr
    assert not places and (folder / "run.html").is_file() and (folder / "blue.tar.gz").is_file()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    return [(page.parent / path if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert [(path.name, to) for path, to in links(page) if not path.exists() or (to and to not in anchors(path))] == []


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}
    shown = {path for page in PAGES for path, _ in links(page)}
    assert {path for path in (ROOT / "docs/img").iterdir() if path.suffix in (".png", ".gif")} <= shown
