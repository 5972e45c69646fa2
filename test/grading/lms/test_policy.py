"""Rosters as spreadsheets save them again, and the policy file."""

from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.classes import as_csv, blackboard_roster, canvas_roster, moodle_roster

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.download import PLAIN, Download
from pursuit_lab.grading.lms.enrolment import enrol
from pursuit_lab.grading.lms.policy import Adjuster, read_policy
from pursuit_lab.grading.lms.roster import read_class_list
from pursuit_lab.grading.lms.system import Work

LATE = "deadline: 2030-05-31 23:59\ntimezone: Europe/Berlin\nlate: {percent_per_day: 10, max_percent: 30}\n"


def imported(path):
    roster = read_class_list(path)
    return roster.import_text(roster.target(["quiz"], 15, None), {roster.students[0]: (7.5, "")}, 15)


@pytest.mark.parametrize("rows", [canvas_roster(), moodle_roster()])
def test_a_roster_that_was_saved_again_gives_the_same_import_file(tmp_path, rows):
    path, book = tmp_path / "roster.csv", openpyxl.Workbook()
    path.write_text(as_csv(rows), encoding="utf-8")
    expected = imported(path)
    for content in (
        as_csv([["sep=;"], *rows], delimiter=";").encode("utf-8-sig"),
        as_csv(rows, delimiter="\t").encode("utf-16"),
        as_csv([["Spring term"], [], *([*row, "", ""] for row in rows), [""] * 9], lineterminator="\r").encode(),
    ):
        path.write_bytes(content)
        assert imported(path) == expected
    for row in rows:
        book.active.append([int(cell) if cell.isdigit() and cell[0] != "0" else cell.lstrip("=") for cell in row])
    book.save(tmp_path / "roster.xlsx")
    assert imported(tmp_path / "roster.xlsx") == expected.replace("'=", "")


@pytest.mark.parametrize("encoding", ["cp1252", "latin-1", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_roster_is_read_in_other_encodings_and_a_code_page_is_pointed_out(tmp_path, encoding):
    names = ["Zoë Müller", "Ana Díaz", "Þóra Ægisdóttir", "JOÃO CONCEIÇÃO"]
    (tmp_path / "roster.csv").write_bytes(as_csv([["Name", "Team"], *([name, "Ü"] for name in names)]).encode(encoding))
    roster = read_class_list(tmp_path / "roster.csv")
    assert [(student.name, student.team) for student in roster.students] == [(name, "Ü") for name in names]
    assert ["Zoë" in text for text in roster.warnings] == ([] if "utf" in encoding else [True])


FORMS = {
    "full-width": lambda text: text.translate({code: code + 0xFEE0 for code in range(0x21, 0x7F)}),
    "Arabic digits": lambda text: text.translate({ord("0") + digit: 0x660 + digit for digit in range(10)}),
    "invisible marks": lambda text: f"\u200e{text}\u200b",
    "wide spaces": lambda text: text.replace(" ", "\u3000"),
}


@pytest.mark.parametrize("rows", [canvas_roster(), moodle_roster(), blackboard_roster()])
@pytest.mark.parametrize("form", FORMS)
def test_other_unicode_forms_give_the_same_import_file(tmp_path, rows, form):
    path = tmp_path / "roster.csv"
    path.write_text(as_csv(rows), encoding="utf-8")
    expected = imported(path)
    path.write_text(as_csv([FORMS[form](cell) if cell.isascii() else cell for cell in row] for row in rows), "utf-8")
    assert imported(path) == expected


def test_one_team_may_be_spelt_in_several_forms(tmp_path):
    teams = ["Équipe 1", "E\u0301quipe \uff11", "équipe  1"]
    (tmp_path / "teams.csv").write_text(as_csv([["ID", "Team"], *enumerate(teams)]), encoding="utf-8")
    assert {student.team for student in read_class_list(tmp_path / "teams.csv").students} == {"Équipe 1"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *(
            (f"Student,ID\n{name},1".encode(encoding), "CSV UTF-8")
            for name, encoding in (("Иванов", "cp1251"), ("李伟", "gbk"), ("山田", "cp932"), ("Müller", "mac_roman"))
        ),
        ("Student,ID\nZoë,1\n".encode() + "Díaz,2".encode("cp1252"), "CSV UTF-8"),
        (b"Student,ID\nZoe,1.23E+11", "line 2: a spreadsheet has changed an id"),
        (b"Student,ID\nDoe, Jane,1", "line 2 has more cells"),
        (b"Student,ID\nA,1\nB,1", "line 3: B is there twice"),
        (b"Nom,Note\nA,1", "English"),
    ],
)
def test_a_bad_roster_is_explained(tmp_path, content, words):
    (tmp_path / "roster.csv").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_class_list(tmp_path / "roster.csv")


@given(st.lists(st.sampled_from(["Student", "ID", "Identifier", "Grade", "a (1)", "=1", "7", ",", ",", "\n", '"'])))
def test_any_roster_gives_an_import_file_or_an_explanation(tmp_path_factory, pieces):
    path = tmp_path_factory.mktemp("roster") / "roster.csv"
    path.write_text("".join(pieces))
    try:
        assert ',"=' not in imported(path)
    except InputError as error:
        assert "roster.csv" in str(error)


def adjuster(tmp_path, text, at=None):
    (tmp_path / "policy.yaml").write_text(text, encoding="utf-8")
    download = Download(PLAIN, {"No": Work("No", "007", at=at and datetime.fromisoformat(at))}, {}, [])
    return Adjuster(read_policy(tmp_path / "policy.yaml"), "policy.yaml", download, enrol(download, None), 100)


@pytest.mark.parametrize(
    ("at", "more", "final"),
    [
        ("2030-05-31 23:59:59", "", 80),
        ("2030-06-01 00:00:00", "", 70),
        ("2030-05-31 22:00:00+00:00", "", 70),  # midnight in Berlin
        ("2030-06-02 00:00:00", "", 60),
        ("2030-07-01 00:00:00", "", 50),
        ("2030-06-02 12:00:00", "extensions: {No: 2 days}", 80),
        ("2030-06-02 12:00:00", "extensions: {007: 2030-06-01T23:59+02:00}", 70),
        (None, "submitted: {no: 2030-06-02 12:00}\nextensions:\n", 60),
        ("2030-06-01 12:00:00", "scores: {No: {add: 5, reason: A fine report}}", 75),
        ("2030-06-01 12:00:00", "scores: {No: {score: 90, reason: Our fault}}", 90),
    ],
)
def test_each_day_that_has_begun_costs_its_share_of_full_marks(tmp_path, at, more, final):
    score = adjuster(tmp_path, LATE + more, at).score("No", 80)
    assert score.final == final == score.raw + score.late + score.staff


def test_a_penalty_stops_at_zero_and_an_unknown_time_is_pointed_out(tmp_path):
    assert adjuster(tmp_path, LATE, "2030-07-01 00:00:00").score("No", 12).final == 0
    untimed = adjuster(tmp_path, LATE)
    assert untimed.score("No", 80).final == 80 and "No time is known" in untimed.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("deadline: 2030-05-31", "a date and a time"),
        ("deadline: 05/06/2030 23:59", "a date and a time"),
        ("late: {percent_per_day: 10}", "need a deadline"),
        (LATE.replace("Berlin", "Nowhere"), "timezone"),
        ("scores: {No: {score: 5}}", "reason"),
        ("scores: {Nobody: {score: 5, reason: x}}", "nobody in the class"),
        ("scores: {No: {score: 5, reason: x}, 7: {add: 1, reason: y}}", "twice"),
        ("format: 2", "Upgrade"),
        (
            "a: &a [1, 1, 1, 1]\n" + "".join(f"{b}: &{b} [{f'*{a},' * 9}]\n" for a, b in zip("abcdefgh", "bcdefghi")),
            "aliases",
        ),
    ],
)
def test_a_bad_policy_is_explained(tmp_path, text, words):
    with pytest.raises(InputError, match=words) as error:
        adjuster(tmp_path, text)
    assert len(str(error.value)) < 400
