"""How many wrong answers to the TODOs lose points, and how many are named. Needs Python 3.9.

Each solution's TODO regions are edited in every small way. A mutant counts if its answers differ materially from the
solution's, on the calls that the solution gets in the rubric's runs and on calls near those. The rubric's own cases
play no part in that. Mutants run in this process, which saves starting a sandbox for each.
"""

import argparse
import json
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from _measure import show
from support.mutants import differ_materially, mutants, nearby, owners

from pursuit_lab.control.load import Design, run_file
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.run import GradingRun
from pursuit_lab.judge.run import run
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.guest import Guest
from pursuit_lab.sandbox.host import Breach, SandboxedController
from pursuit_lab.sim.faults import ControllerFault, Fault, describe

MOST_CALLS = 150  # of each function
FOLDER = tempfile.TemporaryDirectory()
PATH = Path(FOLDER.name, "controller.py")


class Endless(KeyboardInterrupt):
    """What the sandbox's watchdog would end. The run loop lets only this kind of exception through."""


def endless(*_):
    raise Endless


class Mutant(SandboxedController):
    _breached = False

    def __init__(self, source, guest):
        self.design, self.fault, self.guest = Design(PATH.name, self.make), Fault(""), guest
        guest._path, guest._source, guest._folder = PATH, source.encode(), FOLDER.name

    def _check_machine(self, breach):
        pass

    def step(self, seen):
        return self._request("step", seen)

    def _request(self, method, *arguments, is_drive=False):
        try:
            answer = getattr(self.guest, method)(*arguments)
        except Exception as error:
            self.fault = describe(error)
            raise ControllerFault(self.fault) from None
        return answer if method == "step" else json.loads(json.dumps(answer))


def watch(grader, source):
    """The solution's calls to each of its functions, and one run's observations."""
    calls, script = {name: [] for name in set(owners(source).values()) - {None}}, []

    def make(task):
        def watched(name, function):
            return lambda *arguments: calls[name].append(arguments) or function(*arguments)

        module = run_file(PATH, source.encode())
        vars(module).update({name: watched(name, getattr(module, name)) for name in calls})
        controller = module.Controller(task)
        if not script:
            step = controller.step
            controller.step = lambda seen: script.append(seen) or step(seen)
        return controller

    for scenario in grader.scenarios.values():
        run(scenario, Design("solution", make))
    random = np.random.RandomState(0)
    for name, found in calls.items():
        picked = [found[index] for index in np.linspace(0, len(found) - 1, MOST_CALLS // 2).astype(int)]
        calls[name] = picked + [tuple(nearby(each, random) for each in arguments) for arguments in picked]
    return calls, script


def answers(source, function, calls, script, course):
    found = []
    try:
        module = run_file(PATH, source.encode())
        if function:
            for arguments in calls[function]:
                found.append(getattr(module, function)(*arguments))
        else:
            step = module.Controller(course.task()).step
            for seen in script:
                found.append(step(seen))
    except Exception:
        found.append("an exception")
    return found


def verdict(grader, student):
    """(whether it loses points, whether it gets a tag or fails a function check). It stops as soon as it knows."""
    grading, lost = GradingRun(grader, student), False
    if any((finding := each.of(student)) and not finding.passed for each in grader.examinations.values()):
        return True, True
    for check in sorted(grader.rubric.checks, key=lambda check: (check.hidden, check.drive is not None)):
        mark = grading.mark(check)
        lost = lost or mark.share < 1
        if mark.tags or (lost and check.drive):
            return True, bool(mark.tags)
    return lost, False


def measure(name, guest):
    grader = Grader(load_assignment(name))
    source = solution_path(grader.assignment).read_text(encoding="utf-8")
    functions, watched = owners(source), (*watch(grader, source), grader.course)
    right = {function: answers(source, function, *watched) for function in set(functions.values())}
    verdicts, count = {}, 0
    for count, (line, edit, mutant) in enumerate(mutants(source), start=1):
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 3)
            if differ_materially(right[functions[line]], answers(mutant, functions[line], *watched)):
                signal.setitimer(signal.ITIMER_VIRTUAL, 40)
                verdicts[count, f"line {line}: {edit}"] = verdict(grader, Mutant(mutant, guest))
        except (Endless, Breach):
            verdicts[count, f"line {line}: {edit}, which never ends"] = True, False
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    lost, named = (sum(column) for column in zip(*verdicts.values()))
    met = show(
        f"{name}: lose points", f"{lost} of {len(verdicts)}; {count} mutants", lost / len(verdicts), at_least=0.95
    )
    met &= show(f"{name}: named", f"{named} of {len(verdicts)}", named / len(verdicts), at_least=0.85)
    for (_, edit), (loses, is_named) in verdicts.items():
        if not is_named:
            print(f"    {'not named' if loses else 'SURVIVES '}  {edit}", flush=True)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", default=list(config_files("assignment")))
    signal.signal(signal.SIGVTALRM, endless)
    warnings.simplefilter("ignore")
    guest = Guest()
    met = [measure(name, guest) for name in parser.parse_args().assignments]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
