"""Each course system's download, through to the file that goes back into it."""

import csv
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import classes
from support.classes import FAST, GOOD, STUDENTS, as_csv, write_folder, write_zip
from support.grading import assignment_file
from support.runs import pursuit, pursuit_json

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.download import read_download
from pursuit_lab.grading.lms.enrolment import enrol
from pursuit_lab.grading.lms.policy import Adjuster, Late, Policy
from pursuit_lab.grading.lms.roster import read_class_list
from pursuit_lab.submissions.submission import NotCode, read_submission

pytestmark = pytest.mark.slow

CHECKS = [
    {"name": "Limits", "points": 5, "probe": "goal/limits"},
    {"name": "Turns", "points": 10, "probe": "goal/turn-sign"},
]
POLICY = "deadline: 2030-05-31 23:59\ntimezone: UTC\nlate: {percent_per_day: 10}\n"
DOWNLOADS = {
    "Canvas": classes.canvas(),
    "Moodle": classes.moodle(),
    "Moodle, before 4.1": classes.moodle("_/"),
    "Moodle, flat": classes.moodle("_"),
    "Blackboard": classes.blackboard(),
    "Gradescope": classes.gradescope(),
}


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def feedback(tmp_path):
    with zipfile.ZipFile(tmp_path / "in-grades/feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def digests(paths):
    found = []
    for path in paths:
        try:
            found.append(read_submission(path).digest)
        except NotCode:
            found.append("")
    return sorted(found)


def grade(tmp_path, files, *options, **texts):
    """The summary, with each of `texts` in a file that is given to the option of its name."""
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
        options += (f"--{name}", tmp_path / name)
    quiz, download = assignment_file(tmp_path, checks=CHECKS), write_zip(tmp_path / "in.zip", files)
    return pursuit_json("grade", quiz, "--class", download, "--no-similarity", *options)


@pytest.mark.parametrize("system", DOWNLOADS)
@pytest.mark.parametrize("form", ["zip", "unflagged zip", "folder", "zipped again on a Mac", "zip in a folder"])
def test_each_student_gets_back_the_files_that_they_attached(tmp_path, system, form):
    files = DOWNLOADS[system]
    if "Mac" in form:
        files = {unicodedata.normalize("NFD", f"lab 1/{name}"): content for name, content in files.items()}
        files.update({f"__MACOSX/{name}": b"\0\5" for name in files}, **{"lab 1/.DS_Store": b"\0"})
    (tmp_path / "in").mkdir()
    if form == "folder":
        write_folder(tmp_path / "in", files)
    else:
        write_zip(tmp_path / "in/all.zip", files, flagged=form == "zip")
    download = read_download(tmp_path / ("in" if "folder" in form else "in/all.zip"), tmp_path / "out")
    assert download.system.name == system.split(",")[0] and download.ignored == []
    assert {"müllerzoë", "Zoë Müller", "zmuller"} & set(download.works)
    by_hand = [write_folder(tmp_path / login, attachments) for _, login, _, attachments in STUDENTS]
    assert digests(download.paths.values()) == digests(by_hand)


@pytest.mark.parametrize(
    ("name", "team", "user", "restored"),
    [
        ("team_1_4711_90210_helpers-2.py", "team_1", "4711", "helpers.py"),
        ("team_1_LATE_4711_90210_a.tar-1.gz", "team_1", "4711", "a.tar.gz"),
        ("doejane_4711_90210_2030_05_run.py", "doejane", "4711", "2030_05_run.py"),
        ("doe--jane-late_7_8_controller (1)-1.py", "doe--jane", "7", "controller.py"),
        ("LATE_anon_x7Kq2_90210_a-0a1b2c3d-1111-2222-3333-444455556666.py", "anon_x7Kq2", "anon_x7Kq2", "a.py"),
        ("doejane_4711_text.html", "doejane", "4711", "text.html"),
    ],
)
def test_canvas_names_are_taken_apart(tmp_path, name, team, user, restored):
    works = read_download(write_zip(tmp_path / "in.zip", {name: ""}), tmp_path / "out").works
    assert (works[team].id, list(works[team].files), works[team].late) == (user, [restored], "late" in name.lower())


def test_namesakes_stay_apart_and_a_plain_folder_is_not_taken_for_canvas(tmp_path):
    twins = write_zip(tmp_path / "in.zip", {"liwei_1_5_a.py": "", "liwei_2_6_a.py": ""})
    assert list(read_download(twins, tmp_path / "out").works) == ["liwei (1)", "liwei (2)"]
    plain = write_folder(tmp_path / "in", {"hw_1_2030_blue.py": "", "hw_1_2030_red.py": ""})
    assert list(read_download(plain, tmp_path / "out").works) == ["hw_1_2030_blue", "hw_1_2030_red"]


@given(st.lists(st.lists(st.sampled_from([*"a_/.\\1-é", "..", "_1_2_", "_assignsubmission_file"])).map("".join)))
def test_no_name_in_a_zip_leads_out_of_the_results(tmp_path_factory, names):
    folder = tmp_path_factory.mktemp("zip")
    try:
        download = read_download(write_zip(folder / "in.zip", dict.fromkeys(filter(None, names), "")), folder / "a/out")
    except InputError:
        return
    assert all(path.parent == folder / "a/out/handed-in" for path in download.paths.values())
    written = {path for path in folder.rglob("*") if path.is_file()} - {folder / "in.zip"}
    assert all(folder / "a/out/handed-in" in path.parents for path in written)


def test_canvas_gets_its_own_columns_back_and_a_policy_survives_regrading(tmp_path):
    policy = POLICY + "scores:\n  001057: {score: 6, reason: Marked from the report}\n"
    summary = grade(tmp_path, classes.canvas(), roster=as_csv(classes.canvas_roster()), policy=policy)
    out = tmp_path / "in-grades"
    assert summary["scores"] == {"müllerzoë": 15, "oneilrayjo": 8.5, "李伟": 15, "díazana": 10, "chenbo": 6}
    assert (summary["system"], summary["missing"], list(summary["no_code"])) == ("Canvas", ["Absent, Cy"], ["chenbo"])
    assert "Marked late, with no time: oneilrayjo" in summary["warnings"][0]
    rows = table(out / "import.csv")
    assert list(rows[0]) == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Lab: quiz (12)"]
    grades = {row["ID"] or row["Student"]: row["Lab: quiz (12)"] for row in rows}
    assert grades == {
        "Points Possible": "30",
        "101": "30",
        "102": "17",
        "103": "30",
        "104": "20",
        "105": "12",
        "106": "",
    }
    assert rows[1]["Section"] == "'=A"
    (late,) = [row for row in table(out / "gradebook.csv") if row["id"] == "102"]
    assert [late[key] for key in ("raw_score", "late_penalty", "score")] == ["10.0", "-1.5", "8.5"]
    with zipfile.ZipFile(out / "feedback.zip") as archive:
        assert "Final score: 8.5" in archive.read("oneilrayjo_102_10020_feedback.txt").decode()

    (out / "feedback/notes.txt").write_text("the staff's own")
    fewer = {name: content for name, content in classes.canvas().items() if "_104_" not in name}
    again = grade(tmp_path, fewer)
    assert again["scores"] == {team: score for team, score in summary["scores"].items() if team != "díazana"}
    assert not list(out.rglob("díazana*")) and (out / "feedback/notes.txt").exists()


@pytest.mark.parametrize(
    ("system", "roster", "key", "column"),
    [
        ("Moodle", classes.moodle_roster(), "Identifier", "Grade"),
        ("Blackboard", classes.blackboard_roster(), "Username", "Lab_1 [Total Pts: 15 Score] |2"),
        (
            "Gradescope",
            classes.moodle_roster()[:1] + [[*r[:8], "-", *r[9:]] for r in classes.moodle_roster()[1:]],
            "Identifier",
            "Grade",
        ),
    ],
)
def test_the_others_have_times_and_a_report_is_left_out_of_the_mean(tmp_path, system, roster, key, column):
    summary = grade(tmp_path, DOWNLOADS[system], roster=as_csv(roster), policy=POLICY)
    assert sorted(summary["scores"].values()) == [7, 10, 15, 15] and summary["warnings"] == []
    assert "Mean 11.8" in (tmp_path / "in-grades/summary.txt").read_text(encoding="utf-8")
    rows = table(tmp_path / "in-grades/import.csv")
    assert [row[key] for row in rows] == [row[roster[0].index(key)] for row in roster[1:]]
    assert [row[column].replace("Needs Grading", "") for row in rows] == ["15", "7", "15", "10", "", ""]
    assert list(rows[0]) == [heading for heading in roster[0] if "up to" not in heading]


def test_a_moodle_group_is_not_the_participant_with_its_number(tmp_path):
    files = {"Blue 1_103_assignsubmission_file/a.py": GOOD, "Red_101_assignsubmission_file/a.py": FAST}
    roster = as_csv(classes.moodle_roster({101: "Blue_1", 102: "Blue_1", 103: "Red", 104: "Red"}))
    grade(tmp_path, files, roster=roster, policy="scores: {adiaz@example.edu: {add: -4, reason: Did not help}}")
    rows = table(tmp_path / "in-grades/import.csv")
    assert [row["Grade"] for row in rows] == ["15", "15", "10", "6", "", ""]
    assert ["Did not help" in row["Feedback comments"] for row in rows[2:4]] == [False, True]
    sent = feedback(tmp_path)
    assert set(sent) == {f"{group}_assignsubmission_file_/feedback.txt" for group in ("Blue 1_103", "Red_101")} | {
        "Ana Díaz.txt"
    }
    assert [name for name, text in sent.items() if "Did not help" in text] == ["Ana Díaz.txt"]


def test_a_members_own_score_never_goes_out_under_the_groups_number(tmp_path):
    roster = as_csv(classes.moodle_roster({103: "Red", 104: "Red"}))
    policy = (
        "scores: {103: {add: -1, reason: Private}, 104: {add: -2, reason: Private}, 106: {score: 1, reason: Private}}"
    )
    grade(tmp_path, {"Red_7_assignsubmission_file/a.py": GOOD}, roster=roster, policy=policy)
    assert not [name for name, text in feedback(tmp_path).items() if "Private" in text and "/" in name]


def test_an_older_moodle_gets_feedback_for_each_member_of_a_group(tmp_path):
    files = {f"Red-{name}_{number}_assignsubmission_file_/a.py": GOOD for name, _, number, _ in STUDENTS[:2]}
    grade(tmp_path, files, roster=as_csv(classes.moodle_roster({101: "Red", 102: "Red"})))
    assert sorted(name.split("_")[1] for name in feedback(tmp_path) if "/" in name) == ["101", "102"]


@pytest.mark.parametrize(
    ("status", "due", "score"),
    [
        ("Submitted for grading - Extension granted until: Monday, 3 June 2030, 11:59 PM", "", 15),
        ("Submitted for grading - Graded - Extension granted until: Saturday, 1 June 2030, 11:59 PM - ", "", 13.5),
        ("Submitted for grading\nExtension granted until: Monday, 3 June 2030, 23:59\n", "", 15),
        ("Submitted for grading - Extension granted until: Monday, 20 May 2030, 11:59 PM", "", 12),
        ("Submitted for grading", "Monday, 3 June 2030, 11:59 PM", 15),
        ("Submitted for grading", "", 12),
    ],
)
def test_moodles_extension_or_override_for_any_member_counts(tmp_path, status, due, score):
    headings, *rows = classes.moodle_roster({102: "Red", 103: "Red"})
    rows = [[*row, "Friday, 31 May 2030, 11:59 PM"] for row in rows]
    rows[2][3], rows[2][8], rows[2][-1] = status, rows[1][8], due or rows[2][-1]
    (tmp_path / "sheet.csv").write_text(as_csv([[*headings, "Due date"], *rows]), encoding="utf-8")
    download = read_download(write_zip(tmp_path / "in.zip", {"Red_7_assignsubmission_file/a.py": ""}), tmp_path / "out")
    enrolment = enrol(download, read_class_list(tmp_path / "sheet.csv"))
    policy = Policy(deadline="2030-05-31 23:59", late=Late(10))
    assert Adjuster(policy, "", download, enrolment, 15).score("Red", 15).final == score


def test_work_that_is_newer_than_moodles_worksheet_does_not_keep_its_early_time(tmp_path):
    name, rows = "Ana Díaz_104_assignsubmission_file/a.py", classes.moodle_roster()
    assert grade(tmp_path, {name: FAST}, roster=as_csv(rows), policy=POLICY)["warnings"] == []
    assert "Moodle skips each row" in grade(tmp_path, {name: FAST})["warnings"][0]

    def refusal(files):
        done = pursuit(
            "grade", assignment_file(tmp_path, checks=CHECKS), "--class", write_zip(tmp_path / "in.zip", files)
        )
        assert done.returncode == 2
        return done.stderr

    both = {name: GOOD, "Cy Absent_106_assignsubmission_file/a.py": GOOD}
    assert "older than the work of Ana Díaz, Cy Absent" in refusal(both)
    assert "older than the work of Ana Díaz," in refusal({name: GOOD})
    rows[4][8] = "Saturday, 1 June 2030, 9:00 AM"
    summary = grade(tmp_path, {name: GOOD}, roster=as_csv(rows))
    assert summary["scores"] == {"Ana Díaz": 13.5} and summary["warnings"] == []
    edited = grade(tmp_path, {name: GOOD + "\n"}, policy=POLICY + "submitted: {Ana Díaz: 2030-06-01 09:00}")
    assert edited["scores"] == summary["scores"]


def test_anonymous_work_in_canvas_gets_its_feedback_and_a_roster_is_explained(tmp_path):
    files = {"anon_x7Kq2_9001_controller.py": GOOD, "LATE_anon_48213_9002_controller.py": FAST}
    grade(tmp_path, files)
    assert set(feedback(tmp_path)) == {"anon_x7Kq2_9001_feedback.txt", "anon_48213_9002_feedback.txt"}
    (tmp_path / "roster.csv").write_text(as_csv(classes.canvas_roster()), encoding="utf-8")
    done = pursuit("grade", "pioneer", "--class", tmp_path / "in.zip", "--roster", tmp_path / "roster.csv")
    assert done.returncode == 2 and "anonymously" in done.stderr and "--roster none" in done.stderr


def test_every_member_of_a_canvas_group_gets_its_grade(tmp_path):
    files, roster = {"team1_102_9001_controller.py": GOOD}, as_csv(classes.canvas_roster())
    assert "team1 looks like a group" in grade(tmp_path, files, roster=roster)["warnings"][0]
    grade(tmp_path, files, teams="name,canvas_user_id,group_name\nZ,101,Team 1\nJ,102,Team 1\nA,104,Team 2\n")
    assert [row["Lab: quiz (12)"] for row in table(tmp_path / "in-grades/import.csv")[1:5]] == ["30", "30", "", ""]


def test_a_damaged_download_or_the_wrong_roster_is_named_before_anyone_is_graded(tmp_path):
    whole = write_zip(tmp_path / "in.zip", classes.canvas())
    (tmp_path / "cut.zip").write_bytes(whole.read_bytes()[:2000])
    assert "Download it again" in pursuit("grade", "pioneer", "--class", tmp_path / "cut.zip").stderr
    (tmp_path / "other.csv").write_text("Student,ID,Section\nSomeone,1,A\n")
    done = pursuit("grade", "pioneer", "--class", whole, "--roster", tmp_path / "other.csv")
    assert done.returncode == 2 and "Nobody in" in done.stderr and not (tmp_path / "in-grades/results").exists()
