"""A generated stage gets change-over families, a step, batches and pins. Each is drawn so that its runs keep it."""

from bisect import bisect_left
from itertools import pairwise
from math import ceil, floor, log2

from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant

NOISE = 1e-9
STEPS = (0.1, 0.25, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4)
"""Down time starts and ends at whole times, so most of these steps put some of it off the grid."""
BATCHES_IN_STEPS = (0.5, 1, 1.5, 2, 2, 3)
DRAWS_OF_A_STEP = 5
"""If the runs do not fit a step after so many draws, a finer one is tried, which divides the down times."""
FAMILIES = {"colour": ("light", "dark"), "format": ("small", "large", "bulk")}


def draw_families(rng, stage, typical):
    """Give the schemes attributes, and return a rule set for them. A few of the stage's own entries stay."""
    for at, scheme in enumerate(stage["schemes"].values()):
        scheme["attributes"] = {"colour": FAMILIES["colour"][at % 2], "format": rng.choice(FAMILIES["format"])}

    def change(longest):
        return {"time": round(typical * rng.uniform(0.02, longest), 2), "cost": rng.randint(20, 50)}

    rules = {"any": change(0.03), "refit": {"attribute": "format", **change(0.06)}}
    if len(stage["schemes"]) > 1:
        rules["wash"] = {"attribute": "colour", "from": "dark", "to": "light", **change(0.08)}
    for key in ("changeover_time", "changeover_cost"):
        for before, row in stage.get(key, {}).items():
            stage[key][before] = {after: entry for after, entry in row.items() if after == before or rng.random() < 0.2}
    return {"combine": rng.choice(["max", "sum"]), "rules": rules}


def changeover_times(stage, rule_set):
    """Return the matrix that a stage's entries and its rule set give together."""
    alone = stage | {"name": "stage", "changeovers": "set", "down": []}
    data = {"tanks": {"T": {"initial": 0}}, "periods": [{"length": 1}], "changeovers": {"set": rule_set}}
    return build_plant(data | {"stages": [alone]}, "generated").stages[0].changeover_time


def ban_a_change_of_format(rng, stage, rule_set, sequence):
    """Ban a change from one format to another that the sequence does not make, if there is one."""
    formats = {name: scheme["attributes"]["format"] for name, scheme in stage["schemes"].items()}
    made = {(formats.get(before), formats[after]) for before, after in pairwise([stage.get("running"), *sequence])}
    if unmade := sorted({(a, b) for a in formats.values() for b in formats.values() if a != b} - made):
        before, after = rng.choice(unmade)
        rule_set["rules"]["never"] = {"attribute": "format", "from": before, "to": after, "forbidden": True}


def in_steps_and_batches(rng, takes, stage, draw_runs, horizon):
    """Give a stage a step and batches, if it takes them, and return runs that keep them, on the stage's own clock."""
    runs = draw_runs()
    is_stepped = takes("step")
    batched = [name for name in stage["schemes"] if takes("batch_time")]
    if not is_stepped and not batched:
        return runs
    shortest = min(run.length for run in runs)
    steps = [step for step in STEPS if step <= shortest / 2][-3:] or [STEPS[0]]
    step = rng.choice(steps)
    while True:
        for _ in range(DRAWS_OF_A_STEP):
            if is_stepped:
                stage["step"] = step
            for name in batched:
                batch = step * rng.choice(BATCHES_IN_STEPS) if is_stepped else shortest / rng.uniform(1, 4)
                stage["schemes"][name]["batch_time"] = round(batch, 6) if is_stepped else ceil(100 * batch) / 100
            if fitted := _fitted(stage, runs, horizon):
                return fitted
            runs = draw_runs()
        step, shortest = 2.0 ** (ceil(log2(step)) - 1), shortest / 2


def moments_of(stage, horizon):
    """Return the moments at which a stepped stage may switch, on its own clock."""
    down = stage.get("down", [])
    times = [count * stage["step"] for count in range(floor(horizon / stage["step"]) + 1)]
    times += [horizon, *(start for start, _ in down)]
    return sorted({round(_own_time(time, down), 9) for time in times})


def _own_time(time, down):
    return time - sum(min(max(time - start, 0), end - start) for start, end in down)


def _fitted(stage, runs, horizon):
    """Move each run to the nearest times that the step and its batches allow. Return None if there are none."""
    down = stage.get("down", [])
    last_moment = _own_time(horizon, down)
    moments = moments_of(stage, horizon) if "step" in stage else None
    stops = [_own_time(start, down) for start, _ in down]
    fitted, clock, drawn_clock = [], 0.0, 0.0
    for run in runs:
        start = ready = clock + run.start - drawn_clock
        if ready > last_moment - NOISE:
            return None
        if moments:
            start = moments[bisect_left(moments, ready - NOISE)]
            # A stage that may not idle cannot wait for a moment at which it goes down.
            if not stage.get("idle") and start > ready + NOISE and any(abs(start - stop) < NOISE for stop in stops):
                return None
        batch = stage["schemes"][run.scheme].get("batch_time")
        ends = _ends(start, batch, moments, last_moment) if batch or moments else [run.end]
        if run.end > last_moment - NOISE and start < last_moment - NOISE:
            ends = [last_moment]  # the horizon cuts the run off, so its last batch need not be whole
        if not ends:
            return None
        clock, drawn_clock = min(ends, key=lambda end: abs(end - run.end)), run.end
        if not run.length / 3 < clock - start < 3 * run.length:
            return None
        fitted.append(Run(run.scheme, start, clock))
    return fitted


def _ends(start, batch, moments, last_moment):
    if moments is None:
        return [start + count * batch for count in range(1, floor((last_moment - start) / batch) + 1)]
    later = [moment for moment in moments if moment > start + NOISE]
    return [end for end in later if not batch or abs(end - start - batch * round((end - start) / batch)) < NOISE]


def draw_pins(rng, runs):
    """Pin some runs, given as their pieces: whole, or in part and off the grid. A pin may span down time."""
    pins = []
    for at in sorted(rng.sample(range(len(runs)), rng.randint(1, min(3, len(runs))))):
        first, last = runs[at][0], runs[at][-1]
        start, end = first.start, last.end
        if rng.random() < 0.7:
            start += first.length * rng.uniform(0, 0.4)
            end -= last.length * rng.uniform(0, 0.4)
        pins.append({"scheme": first.scheme, "start": start, "end": end})
    return pins
