"""Resources are added to a generated plant: first a capacity, and then as many uses as the witness allows."""

from itertools import accumulate

from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant

NOISE = 1e-9
CAPACITIES = (1, 1, 2, 3, 2.5)
AMOUNTS = (2, 1.5, 1, 1, 1, 0.75, 0.5, 0.4)
DRAWS_OF_A_RECURRENCE = 30


def add_resources(rng, takes, data, witness):
    """Add a crew for change-overs, which may run schemes too, and steam for schemes."""
    wanted = {"crew": takes("changeover_uses"), "steam": takes("uses")}
    if not any(wanted.values()):
        return
    plant = build_plant(data, "generated")
    changeovers, schemes = [], []  # each user is a table, the key of its uses there, and when it is at work
    for stage, line in zip(data["stages"], replay(plant, witness).timelines.values(), strict=True):
        if spans := [(pause.start, pause.end) for pause in line.pauses if pause.kind == "change-over"]:
            changeovers.append((stage, "changeover_uses", spans))
        for name, scheme in stage["schemes"].items():
            schemes.append((scheme, "uses", [run[1:3] for run in witness[stage["name"]] if run.scheme == name]))
    rng.shuffle(changeovers)
    rng.shuffle(schemes)
    users = {"crew": changeovers, "steam": schemes[: rng.randint((len(schemes) + 1) // 2, len(schemes))]}
    if wanted["steam"] and rng.random() < 0.5:
        users["crew"] = [*changeovers, *rng.sample(schemes, (len(schemes) + 3) // 4)]
    for name in filter(wanted.get, users):
        resource = {"capacity": rng.choice(CAPACITIES)}
        if loads := _share_out(rng, name, resource["capacity"], users[name]):
            data.setdefault("resources", {})[name] = resource
            if takes("off"):
                resource |= _times_off(rng, loads, plant.horizon)


def _share_out(rng, name, capacity, users):
    """Give each user an amount that still fits, if there is one. Return the start, end and amount of each use."""
    loads = []
    for table, key, spans in users:
        for amount in sorted(rng.sample(AMOUNTS, 3), reverse=True):
            added = [(start, end, amount) for start, end in spans]
            if _peak([*loads, *added]) <= capacity:
                table.setdefault(key, {})[name] = amount
                loads += added
                break
    return loads


def _peak(loads):
    changes = [change for start, end, amount in loads for change in ((start + NOISE, amount), (end - NOISE, -amount))]
    return max(accumulate(amount for _, amount in sorted(changes)))


def _times_off(rng, loads, horizon):
    """Draw windows in which nothing uses the resource. They may touch a use, overlap each other, or recur."""
    gaps, clock = [], 0.0
    for start, end, _ in sorted([*loads, (horizon, horizon, 0)]):
        if start - clock > horizon / 1000:
            gaps.append((clock, start))
        clock = max(clock, end)
    keys = {}
    for start, end in rng.choices(gaps, k=rng.randint(1, 4)) if gaps else ():
        before, after = (rng.choice([0, rng.uniform(0, 0.4)]) * (end - start) for _ in range(2))
        keys.setdefault("off", []).append([start + before, end - after])
    for _ in range(DRAWS_OF_A_RECURRENCE if rng.random() < 0.5 else 0):
        every = rng.randint(5, 15)
        since, length = rng.randrange(every - 1), rng.choice([0.5, 1, 1.5])
        windows = [(start, min(start + length, horizon)) for start in range(since, round(horizon), every)]
        if all(any(begin <= start and end <= stop for begin, stop in gaps) for start, end in windows):
            return keys | {"off_every": [{"every": every, "from": since, "to": since + length}]}
    return keys
