"""These helpers write the exported MILP to a file, and have HiGHS read and solve it."""

import re
from itertools import accumulate

import highspy

from psmp.campaign.io.export.model import campaign_model
from psmp.campaign.io.export.slots import stretches_of, switch_times
from psmp.campaign.model.schedule import Run
from psmp.report.export.model_file import model_bytes

OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


def read(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-8)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def reread(folder, plant, schedule, slots=None, suffix=".lp"):
    model, head = campaign_model(plant, schedule, slots)
    (folder / f"model{suffix}").write_bytes(model_bytes(model, suffix, head))
    return read(folder / f"model{suffix}"), "\n".join(head)


def columns(highs):
    """Return each column's name, split into its family and its keys."""
    names = (re.fullmatch(r"(\w+)\((.*)\)", name) for name in highs.getLp().col_names_)
    return [(name[1], *name[2].split(",")) if name else ("",) for name in names]


def cost_in_model(folder, plant, schedule, suffix=".lp"):
    """Fix the model to a schedule and return its cost, or None if the model does not allow that schedule."""
    highs, _ = reread(folder, plant, schedule, suffix=suffix)
    times = {round(time, 10) for time in switch_times(plant, schedule)}
    spans = {}
    for stretch in stretches_of(plant, schedule):
        start, end = stretch.start, stretch.end
        edges = [start, *sorted(time for time in times if start + 1e-7 < time < end - 1e-7), end]
        if stretch.fixed_lengths:
            edges = list(accumulate(stretch.fixed_lengths, initial=start))
        assert len(edges) - 1 <= len(stretch.slots)
        for at, slot in enumerate(stretch.slots):
            spans[str(slot)] = edges[at : at + 2] if at + 1 < len(edges) else None
    for column, (family, *keys) in enumerate(columns(highs)):
        if family == "length":
            start, end = spans[keys[0]] or (0, 0)
            highs.changeColBounds(column, end - start, end - start)
        elif family in ("run", "work") and spans[keys[2]]:
            start, end = spans[keys[2]]
            runs = [
                run for run in schedule[keys[0]] if run.scheme == keys[1] and run.start < (start + end) / 2 < run.end
            ]
            value = len(runs) if family == "run" else sum(run.level * (end - start) for run in runs)
            highs.changeColBounds(column, value, value)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-5)
    highs.run()
    assert highs.getModelStatus() in (OPTIMAL, INFEASIBLE)
    return highs.getObjectiveValue() if highs.getModelStatus() == OPTIMAL else None


def optimum(highs, plant):
    """Solve the model, and return its cost and its schedule."""
    highs.run()
    assert highs.getModelStatus() == OPTIMAL
    values = dict(zip(columns(highs), highs.getSolution().col_value, strict=True))
    slots = sorted(int(key[1]) for key in values if key[0] == "length")
    ends = [0.0, *accumulate(values["length", str(slot)] for slot in slots)]
    schedule = {stage.name: [] for stage in plant.stages}
    for slot in slots:
        for stage in plant.stages:
            for name, scheme in stage.schemes.items():
                keys, length = (stage.name, name, str(slot)), ends[slot] - ends[slot - 1]
                if values.get(("run", *keys), 0) > 0.5 and length > 1e-7:
                    level = values.get(("work", *keys), scheme.level[0] * length) / length
                    schedule[stage.name].append(Run(name, ends[slot - 1], ends[slot], level))
    return highs.getObjectiveValue(), schedule
