"""Grading: its speed against real time, a class of 100 with misbehaving code in it, and the same grades under load."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from _measure import paired, released, show

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.executor import core_count

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from support.released import RELEASES
from support.solutions import FAULTY, MISBEHAVING, SOUND, doing_first, hand_in, source_of, zipped

TARGET = 150  # simulated seconds per second of CPU


def grade_class(assignment, sources, folder):
    """Each team's results, and the CPU and wall time of the whole command, sandboxes included."""
    for way, (team, source) in enumerate(sources.items()):
        hand_in(folder, team, source, way)
    command = [sys.executable, "-m", "pursuit_lab", "grade", assignment, "--class", str(folder)]
    cpu_s, wall_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    cpu_s, wall_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_s, time.perf_counter() - wall_s
    saved = Path(f"{folder}-grades", "results").glob("*.json")
    return {path.stem: json.loads(path.read_text()) for path in saved}, cpu_s, wall_s


def sound(assignment):
    styles = ["reference", *(style for name, style in SOUND if name == assignment)]
    return {style: source_of(assignment, style) for style in styles}


@contextmanager
def busy_cores():
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2 * core_count())]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def speed(scratch):
    """Start-up, probes and the solutions' own work all count as cost. Only judged runs count as driving."""
    met = True
    for assignment in ("pioneer", "gem"):
        copies = {f"team_{number}": source_of(assignment, "reference") for number in range(10)}
        for label, sources in (("copies of the solution", copies), ("styles of solution", sound(assignment))):
            results, cpu_s, wall_s = grade_class(assignment, sources, scratch / f"{assignment} {label}")
            driven_s = sum(each["extra_data"]["simulated_s"] for each in results.values())
            print(
                f"{assignment}: {len(results)} {label} drove {driven_s:.0f} s in {cpu_s:.1f} s of CPU "
                f"({wall_s:.1f} s on the wall): {driven_s / cpu_s:.0f} times real time per core"
            )
            met &= driven_s / cpu_s >= TARGET
    return met


def grade_each(assignment, sources, folder, environment):
    """The CPU time of one `pursuit grade` for each."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for team, source in sources.items():
        command = [sys.executable, "-m", "pursuit_lab", "grade", assignment, str(hand_in(folder, team, source, 0))]
        assert subprocess.run(command, stdout=subprocess.DEVNULL, env=environment).returncode in (0, 1)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def cost(scratch, assignments=FAULTY):
    """Against the release, on its own solution, another sound one, and two with a mistake."""
    met = True
    with released(RELEASES[-1]) as environment:
        for assignment in assignments:
            folder = Path(environment["PYTHONPATH"], "pursuit_lab/control")
            sources = {"solution": (folder / f"{load_assignment(assignment).reference}.py").read_text(encoding="utf-8")}
            for tag in ("turn-sign", "frame"):
                edits = next(each for each in FAULTY[assignment][tag] if each[0] != "reference")
                sources.update({tag: source_of(assignment, *edits)}, sound=source_of(assignment, edits[0]))
            grade = partial(grade_each, assignment, sources, scratch)
            now, before, ratio = paired(partial(grade, None), partial(grade, environment), 3)
            met &= show(f"{assignment}, to the release", f"{now:.1f} s of CPU, and {before:.1f}", ratio, 1.3)
    return met


def whole_class(scratch):
    folder = scratch / "class"
    folder.mkdir()
    archives = {"bomb": {"controller.py": bytes(10**8)}, "escape": {"../controller.py": b""}}
    for team, files in archives.items():
        (folder / f"{team}.zip").write_bytes(zipped(files))
    sources = {kind: doing_first(statement) for kind, (statement, _) in MISBEHAVING.items()}
    others = [(tag, source_of("pioneer", *edits)) for tag, cases in FAULTY["pioneer"].items() for edits in cases]
    others = [*(("sound", source) for source in sound("pioneer").values()), *others]
    for number, (kind, source) in enumerate(islice(cycle(others), 100 - len(archives) - len(sources))):
        sources[f"{kind}_{number}"] = source
    results, cpu_s, wall_s = grade_class("pioneer", sources, folder)

    def is_right(team, result):
        kind, tags = team.split("_")[0], {tag for test in result["tests"] for tag in test["tags"]}
        if kind in MISBEHAVING:
            return result["score"] < 50 and MISBEHAVING[kind][1] in result["output"]  # its functions are still right
        if kind in archives:
            return result["score"] == 0
        return not tags and result["score"] > 90 if kind == "sound" else kind in tags

    wrong = [team for team, result in results.items() if not is_right(team, result)]
    print(f"class: {len(results)} of 100 graded in {cpu_s:.0f} s of CPU ({wall_s:.0f} s on the wall); wrong: {wrong}")
    return len(results) == 100 and not wrong


def under_load(scratch):
    sources = {**sound("pioneer"), **{kind: doing_first(MISBEHAVING[kind][0]) for kind in ("loops", "floods")}}
    calm = grade_class("pioneer", sources, scratch / "calm")[0]
    with busy_cores():
        loaded = grade_class("pioneer", sources, scratch / "loaded")[0]
    same = sum(calm[team] == loaded[team] for team in sources)
    print(f"under load: {same} of {len(sources)} results are the same to the letter")
    return same == len(sources)


def main():
    parts = {"speed": speed, "cost": cost, "class": whole_class, "load": under_load}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as scratch:
        met = [part(Path(scratch)) for name, part in parts.items() if only in (None, name)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
