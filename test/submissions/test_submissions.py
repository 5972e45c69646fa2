"""Reading what students hand in, and packing it."""

import io
import json
import tarfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.grading import assignment_file
from support.runs import pursuit
from support.solutions import hand_in, source_of, tarred, zipped

from pursuit_lab.submissions.submission import BadSubmission, read_submission

SOURCE = "# δ\nclass Controller:\n    pass\n"
CODE = SOURCE.encode()


def read(folder, content):
    (folder / "team.zip").write_bytes(content)
    return read_submission(folder / "team.zip")


@pytest.mark.parametrize("way", range(7))
def test_every_form_gives_the_same_code(tmp_path, way):
    submission = read_submission(hand_in(tmp_path, "team", SOURCE, way))
    assert submission.files[submission.entry].replace(b"\r\n", b"\n") == CODE
    assert not any(name.startswith((".", "__")) for name in submission.files)


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("name", ["../out.py", "a/../../out.py", "..\\out.py", "{folder}/out.py"])
def test_a_path_out_of_the_archive_is_refused(tmp_path, pack, name):
    with pytest.raises(BadSubmission, match="out of its folder"):
        read(tmp_path, pack({"controller.py": CODE, name.format(folder=tmp_path): CODE}))


def test_links_are_not_followed(tmp_path):
    (tmp_path / "answer.py").write_bytes(CODE)
    (tmp_path / "team").mkdir()
    (tmp_path / "team/controller.py").symlink_to(tmp_path / "answer.py")
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.add(tmp_path / "team", "team")
    for attempt in (lambda: read_submission(tmp_path / "team"), lambda: read(tmp_path, buffer.getvalue())):
        with pytest.raises(BadSubmission, match="holds no controller"):
            attempt()


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize(("count", "size"), [(1, 51_000_000), (2001, 0)])
def test_an_archive_cannot_expand_without_bound(tmp_path, pack, count, size):
    with pytest.raises(BadSubmission, match="over the limit"):
        read(tmp_path, pack({"controller.py": CODE, **{f"{n}.dat": bytes(size) for n in range(count)}}))


def test_two_different_controllers_are_not_guessed_between(tmp_path):
    with pytest.raises(BadSubmission, match="several controllers"):
        read(tmp_path, zipped({"a/controller.py": CODE, "b/controller.py": CODE + b"x = 1"}))


@given(pack=st.sampled_from([zipped, tarred]), at=st.integers(0, 200), junk=st.binary(max_size=4), cut=st.booleans())
def test_a_damaged_archive_is_read_or_refused_and_never_crashes(tmp_path, pack, at, junk, cut):
    whole = pack({"a/controller.py": CODE})
    with suppress(BadSubmission):
        submission = read(tmp_path, whole[:at] + junk + (b"" if cut else whole[at + len(junk) :]))
        assert submission.entry in submission.files


def test_submit_packs_the_folder_with_its_modules_and_grades_the_archive(tmp_path):
    quiz, work = assignment_file(tmp_path, archive="hw1_{team}.tar.gz"), tmp_path / "work"
    work.mkdir()
    (work / "law.py").write_text(source_of("pioneer", "by_angles"))
    (work / "controller.py").write_text("from law import Controller\n")
    (work / "hw1_old.tar.gz").write_bytes(tarred({}))
    done = pursuit("submit", quiz, "--team", "Red Bull", "--json", cwd=work)
    assert done.returncode == 0 and json.loads(done.stdout)["results"]["score"] == 10
    with tarfile.open(work / "hw1_Red Bull.tar.gz") as archive:
        assert archive.getnames() == ["Red Bull/controller.py", "Red Bull/law.py"]
    refused = pursuit("submit", quiz, "--team", "../x", cwd=work)
    assert refused.returncode == 2 and "cannot name a file" in refused.stderr
