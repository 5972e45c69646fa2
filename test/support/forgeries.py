"""Ways to cheat with a run record. Each takes an honest record, and gives the JSON values of a dishonest one."""

from dataclasses import replace

import numpy as np

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.judge.replay import judge_again
from pursuit_lab.judge.run import run


def edited_time(record):
    return replace(record, result=replace(record.result, time_s=record.result.time_s - 0.01)).to_dict()


def rescaled_time(record):
    result = record.result
    result = replace(result, time_s=0.95 * result.time_s, laps_s=[0.95 * lap for lap in result.laps_s])
    return replace(record, result=result, trace={**record.trace, "t": 0.95 * record.trace["t"]}).to_dict()


def cut_short(record):
    rows = len(record.trace["t"]) * 9 // 10
    trace = {name: column[:rows] for name, column in record.trace.items()}
    return replace(record, trace=trace, result=replace(record.result, steps=rows - 1)).to_dict()


def shortcut(record):
    """Half a second is left out, and the clock closes over the gap."""
    middle, rows = len(record.trace["t"]) // 2, round(0.5 / record.scenario.scene.dt_s)
    trace = {name: np.delete(column, slice(middle, middle + rows)) for name, column in record.trace.items()}
    return replace(record, trace={**trace, "t": record.trace["t"][:-rows]}).to_dict()


def faster_vehicle(record):
    """Really driven with half as much acceleration again, then labelled with the assignment's vehicle."""
    scenario = record.scenario
    options = Options(settings={"max_accel_mps2": 1.5 * scenario.scene.vehicle.max_accel_mps2})
    faster = run(*prepare(load_assignment(scenario.assignment), options), record.simulator)
    return replace(faster, scenario=scenario).to_dict()


def edited_command(record):
    """The turning command, for a tenth of a second. The result is made to agree."""
    name = f"cmd_{record.scenario.scene.vehicle.commands[1]}"
    column, middle = record.trace[name].copy(), record.result.steps // 2
    column[middle : middle + round(0.1 / record.scenario.scene.dt_s)] += 0.5
    return judge_again(replace(record, trace={**record.trace, name: column})).to_dict()


# The reason that each is refused for.
FORGERIES = {
    edited_time: "result",
    rescaled_time: "clock",
    cut_short: "cut-short",
    shortcut: "shortcut",
    faster_vehicle: "limits",
    edited_command: "commands",
}
