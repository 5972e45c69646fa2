"""A class's download: how its cost grows, and whether planted copies rank first in the similarity report."""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.grading.similarity import similar_pairs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from support.classes import as_csv, class_with_copies, honest_answers, write_zip
from support.grading import FINISHES, assignment_file

MOST_GROWTH = 12  # for ten times the class
STARTER = starter_of(load_assignment("pioneer"))


def cpu_s_of_class(count, scratch):
    """The whole command, from a Canvas zip with a roster to the pages, with a rubric of one run."""
    answers = list(honest_answers(count).values())
    files = {f"student_{1000 + n}_{5000 + n}_controller.py": text for n, text in enumerate(answers)}
    roster = scratch / "roster.csv"
    roster.write_text(as_csv([["Student", "ID", "Section"], *(["Student", 1000 + n, "A"] for n in range(count))]))
    words = ["grade", assignment_file(scratch, checks=[FINISHES]), "--roster", roster]
    words += ["--class", write_zip(scratch / f"{count}.zip", files)]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-m", "pursuit_lab", *map(str, words)], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def cost():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (cpu_s_of_class(count, Path(scratch)) for count in (10, 100))
    print(f"cost: {small:.1f} s of CPU for 10 teams and {large:.1f} s for 100: {large / small:.1f} times")
    return large / small <= MOST_GROWTH


def pairs_of(answers):
    return similar_pairs({team: {"controller.py": text.encode()} for team, text in answers.items()}, STARTER)


def copies():
    found = []
    for seed in range(10):
        answers, planted = class_with_copies(100, seed)
        pairs = pairs_of(answers)
        found.append(sum(frozenset(pair.teams) in planted for pair in pairs[:5]))
        ranks = [rank for rank, pair in enumerate(pairs, start=1) if frozenset(pair.teams) in planted]
        print(f"class {seed}: ranks {ranks}; the first shares are {[round(100 * pair.share) for pair in pairs[:7]]}")
    print(f"copies: all five rank first in {found.count(5)} of {len(found)} classes")
    return min(found) == 5


def growth():
    pairs_of(honest_answers(2))  # the imports are not timed
    for count in (100, 1000, 3000):
        answers, began = honest_answers(count), time.process_time()
        pairs_of(answers)
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        print(f"similarity: {time.process_time() - began:.1f} s of CPU for {count} teams; peak {peak_mb:.0f} MB")
    return True


def main():
    parts = {"cost": cost, "copies": copies, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    return int(not all([part() for name, part in parts.items() if only in (None, name)]))  # noqa: C419 (all must run)


if __name__ == "__main__":
    sys.exit(main())
