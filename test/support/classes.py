"""Made-up classes: each course system's download of the same work, and many answers to one starter."""

import ast
import csv
import io
import json
import random
import re
import zipfile

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from support.solutions import source_of, tarred, zipped

GOOD = source_of("pioneer", "by_angles")
FAST = GOOD.replace("v = 0.8", "v = 1.3")
PDF = b"%PDF-1.7 a report"


def notebook(*cells):
    return json.dumps(
        {"nbformat": 4, "cells": [{"cell_type": "code", "source": cell.splitlines(True)} for cell in cells]}
    )


# A name, a login, Canvas's or Moodle's id, and the attachments.
STUDENTS = [
    ("Zoë Müller", "zmuller", 101, {"controller.py": "from helpers import *", "helpers.py": GOOD, "report.pdf": PDF}),
    ("Jo O'Neil-Ray", "jo_ray", 102, {"blue.tar.gz": tarred({"blue/controller.py": FAST.encode()})}),
    ("伟 李", "s007", 103, {"code.zip": zipped({"in.zip": zipped({"controller.py": GOOD})}), "plot.py": "import os"}),
    ("Ana Díaz", "adiaz", 104, {"lab.ipynb": notebook("%matplotlib inline", FAST)}),
    ("Bo Chen", "bchen", 105, {"report.pdf": PDF}),
]
ABSENT = ("Cy Absent", "cabsent", 106, {})


def sortable(name):
    return "{2}, {0}".format(*name.partition(" "))


def canvas():
    files = {}
    for name, _, number, attachments in STUDENTS:
        prefix = re.sub(r"\W", "", sortable(name).lower()) + "_LATE" * (number == 102)
        for index, (file, content) in enumerate(attachments.items()):
            stem, _, ending = file.rpartition(".")
            files[f"{prefix}_{number}_{9000 + 10 * number + index}_{stem}-{index + 1}.{ending}"] = content
    return files


def moodle(separator="/"):
    files = {"Bo Chen_105_assignsubmission_onlinetext/onlinetext.html": "<p>See the report.</p>"}
    for name, _, number, attachments in STUDENTS:
        files.update({f"{name}_{number}_assignsubmission_file{separator}{f}": each for f, each in attachments.items()})
    return files


def blackboard():
    files = {"Lab_1_zmuller_attempt_2030-05-30-09-00-00_first.py": "class Controller: pass"}
    for name, login, number, attachments in STUDENTS:
        stem = f"Lab_1_{login}_attempt_2030-{'06-02' if number == 102 else '05-31'}-10-00-00"
        listed = "".join(f"\tOriginal filename: {file}\n\tFilename: {stem}_{file}\n\n" for file in attachments)
        files[f"{stem}.txt"] = f"Name: {name} ({login})\nAssignment: Lab_1\n\nFiles:\n{listed}"
        files.update({f"{stem}_{file}": content for file, content in attachments.items()})
    return files


def gradescope():
    files, metadata = {}, "---\n"
    for name, login, number, attachments in [("Zoë Müller", "zmuller", 99, {"controller.py": ""}), *STUDENTS]:
        day = {99: "05-01", 102: "06-02"}.get(number, "05-31")
        who = f"  - :name: {json.dumps(name)}\n    :sid: '00{login}'\n    :email: {login}@example.edu\n"
        metadata += f"submission_{number}:\n  :submitters:\n{who}  :created_at: 2030-{day} 10:00:00.123456000 Z\n"
        metadata += "  :results: !ruby/hash:ActiveSupport::HashWithIndifferentAccess\n    score: 0.0\n"
        files.update({f"assignment_7_export/submission_{number}/{f}": each for f, each in attachments.items()})
    return {**files, "assignment_7_export/submission_metadata.yml": metadata}


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def canvas_roster():
    rows = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Essay (11)", "Lab: quiz (12)", "Current Score"]
    ]
    rows += [
        ["", "", "", "", "", "Manual Posting", "", ""],
        ["    Points Possible", *[""] * 4, "5.00", "30.00", "(read only)"],
    ]
    for name, login, number, _ in [*STUDENTS, ABSENT, ("Test Student", "abc", 999, {})]:
        rows.append([sortable(name), str(number), f"00{number}7", f"{login}@example.edu", "=A", "4.50", "", "90"])
    return rows


def moodle_roster(groups=None):
    rows = [["Identifier", "Full name", "Email address", "Status", "Group", "Grade", "Maximum Grade"]]
    rows[0] += ["Grade can be changed", "Last modified (submission)", "Last modified (grade)", "Feedback comments"]
    for name, login, number, attachments in [*STUDENTS, ABSENT]:
        at = "Sunday, 2 June 2030, 10:00 AM" if number == 102 else "Friday, 31 May 2030, 11:59 PM"
        status = "Submitted for grading" if attachments else "No submission"
        rows.append([f"Participant {number}", name, f"{login}@example.edu", status, (groups or {}).get(number, "")])
        rows[-1] += ["", "15.00", "Yes", at if attachments else "-", "-", ""]
    return rows


def blackboard_roster():
    rows = [["Last Name", "First Name", "Username", "Student ID", "Last Access", "Availability"]]
    rows[0] += ["Total [Total Pts: up to 15 Score] |1", "Lab_1 [Total Pts: 15 Score] |2"]
    for name, login, _, _ in [*STUDENTS, ABSENT]:
        rows.append([*sortable(name).split(", "), login, "", "2030-05-31 10:00:00", "Yes", "", "Needs Grading"])
    return rows


def write_zip(path, files, flagged=True):
    """Unless `flagged`, its names are UTF-8 but do not say so, as Canvas's are."""

    class Unflagged(zipfile.ZipInfo):
        def _encodeFilenameFlags(self):
            return self.filename.encode(), self.flag_bits

    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr((zipfile.ZipInfo if flagged else Unflagged)(name), content)
    return path


def write_folder(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


# The ways to write each part of pioneer's TODOs. Many teams share each way, as honest teams do.
_FRAME = [
    "ahead, left = to_local(robot.x, robot.y, robot.theta, goal.x, goal.y)",
    "dx, dy = goal.x - robot.x, goal.y - robot.y\nc, s = math.cos(robot.theta), math.sin(robot.theta)\n"
    "ahead, left = c * dx + s * dy, c * dy - s * dx",
    "dx = goal.x - robot.x\ndy = goal.y - robot.y\nahead = dx * math.cos(robot.theta) + dy * math.sin(robot.theta)\n"
    "left = -dx * math.sin(robot.theta) + dy * math.cos(robot.theta)",
    "z = complex(goal.x - robot.x, goal.y - robot.y) / complex(math.cos(robot.theta), math.sin(robot.theta))\n"
    "ahead, left = z.real, z.imag",
]
_TURN = [
    "if abs(bearing) > {a}:\n    return 0.0, math.copysign({w}, bearing)\n"
    "if abs(bearing) > {b}:\n    return 0.0, math.copysign({u}, bearing)",
    "side = 1 if bearing > 0 else -1\nif side * bearing > {a}:\n    return 0, side * {w}\n"
    "elif side * bearing > {b}:\n    return 0, side * {u}",
    "for threshold, rate in (({a}, {w}), ({b}, {u})):\n    if not -threshold < bearing < threshold:\n"
    "        return 0.0, rate if bearing > 0 else -rate",
    "if abs(bearing) >= {b}:\n    rate = {w} if abs(bearing) >= {a} else {u}\n"
    "    return (0.0, rate * bearing / abs(bearing))",
]
_ARC = [
    "gamma = 2 * left / max(ahead**2 + left**2, 1e-9)\nreturn {v}, limit(gamma * {v})",
    "distance = math.hypot(ahead, left)\nif distance == 0:\n    return 0.0, 0.0\n"
    "return {v}, limit({v} * 2 * math.sin(bearing) / distance)",
    "v = {v}\nw = 2.0 * v * left / (ahead * ahead + left * left + 1e-12)\nreturn v, limit(w)",
]
_LIMIT = [
    "return max(-MAX_TURN_RATE_RADPS, min(MAX_TURN_RATE_RADPS, w))",
    "return w if abs(w) < MAX_TURN_RATE_RADPS else math.copysign(MAX_TURN_RATE_RADPS, w)",
    "return sorted([-MAX_TURN_RATE_RADPS, w, MAX_TURN_RATE_RADPS])[1]",
]
_NEAR = [
    "return math.hypot(goal.x - seen.x, goal.y - seen.y) < REACHED_M",
    "return math.dist((seen.x, seen.y), goal) <= REACHED_M",
    "return (goal.x - seen.x) ** 2 + (goal.y - seen.y) ** 2 < REACHED_M**2",
]
_STEP = [
    "while self.waypoints and near(seen, self.waypoints[0]):\n    self.waypoints.pop(0)\n"
    "return get_control(seen, self.waypoints[0], self.params) if self.waypoints else None",
    "while near(seen, self.waypoints[self.index]):\n    self.index += 1\n    if self.index == len(self.waypoints):\n"
    "        return None\nreturn get_control(seen, self.waypoints[self.index], self.params)",
    "for goal in self.waypoints[self.index :]:\n    if not near(seen, goal):\n"
    "        return get_control(seen, goal, self.params)\n    self.index = self.index + 1",
]


def honest_answers(count, seed=0):
    """pioneer's starter, filled in with a random choice of those ways and of round numbers."""

    def indented(text, spaces):
        return "".join(f"{' ' * spaces}{line}\n" for line in text.split("\n"))

    starter, pick, answers = starter_of(load_assignment("pioneer")), random.Random(seed).choice, {}
    for number in range(count):
        numbers = dict(a=pick([0.4, 0.5, 0.6, 0.8, 1.0]), b=pick([0.13, 0.15, 0.2, 0.25]), w=pick([2.0, 2.5, 3.0, 4.0]))
        numbers.update(u=pick([0.5, 0.8, 1.0, 1.5]), v=pick([0.6, 0.8, 1.0, 1.2]))
        law = "\n".join([pick(_FRAME), "bearing = math.atan2(left, ahead)", pick(_TURN), pick(_ARC)]).format(**numbers)
        text = re.sub(r' +raise NotImplementedError\("TODO 1.*\n', indented(law, 4), starter)
        text = re.sub(r'( +get_control.*\n)? +raise NotImplementedError\("TODO 2.*\n', indented(pick(_STEP), 8), text)
        helpers = f"def limit(w):\n    {pick(_LIMIT)}\n\n\ndef near(seen, goal):\n    {pick(_NEAR)}\n\n\n"
        answers[f"team_{number:03d}"] = text.replace("def get_control", f"{helpers}def get_control")
    return answers


def disguised(source):
    """With its variables and helpers renamed, its functions in the opposite order, and a comment of its own."""
    tree, lines = ast.parse(source), source.splitlines(True)
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    moved = ["".join(lines[node.lineno - 1 : node.end_lineno]) for node in reversed(functions)]
    for node in reversed(functions):
        del lines[node.lineno - 1 : node.end_lineno]
    text = "\n\n# My own work.\n".join(["".join(lines), *moved])
    stored = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    names = sorted(name for name in stored | {node.name for node in functions} if name not in ("PARAMS", "get_control"))
    return re.sub(rf"(?<![.\w])({'|'.join(names)})\b", lambda name: f"my_{names.index(name[0])}", text)


def class_with_copies(count, seed=0):
    """The answers by team, and the five planted pairs."""
    answers = honest_answers(count - 5, seed)
    authors = random.Random(seed).sample(sorted(answers), 5)
    answers.update({f"copy_of_{team}": disguised(answers[team]) for team in authors})
    return answers, {frozenset((team, f"copy_of_{team}")) for team in authors}
