"""Small utility studies, written out or drawn at random."""

from random import Random

from psmp.solver.budget import Budget
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.utilities import STUDY


def train(*modules, **keys):
    return {"modules": [{"duration": duration, "use": {"steam": use}} for duration, use in modules], **keys}


def plant(*trains, cycle=10, steam=None, **keys):
    data = {"kind": "utilities", "cycle": cycle, "utilities": {"steam": steam or {}}}
    return STUDY.build(data | {"trains": dict(zip("ABCDEFGH", trains, strict=False))} | keys, "test")


def solved(problem, method="auto", work=2, **options):
    return solve(STUDY, problem, Options(method, **options), Budget(work_limit=work))


def with_every_rule(seed, count, cycle):
    random, names = Random(seed), "ABCD"[:count]

    def module():
        use = {name: random.randint(0, 4) for name in ("steam", "crew")}
        return {"duration": random.randint(1, 3), "use": use, "equipment": ["filter"] * (random.random() < 0.15)}

    def timing(name):
        other, least = random.choice(names.replace(name, "")), random.randrange(cycle)
        window = {"earliest": least, "latest": random.randint(0, cycle)}
        wait = {"after": other, "min_wait": least, "max_wait": least + random.randint(0, 3)}
        return random.choice([{}, {}, {}, {}, window, wait, {"start": least}])

    trains = [{"modules": [module() for _ in range(random.randint(1, 3))], **timing(name)} for name in names]
    if seed % 4 == 0:
        trains[1:] = [{"modules": trains[1]["modules"]}] * (count - 1)
    shift = dict(zip(("start", "end"), random.sample(range(cycle), 2), strict=True), limit=random.randint(2, 7))
    crew = random.choice([{}, {"limit": 7}, {"shifts": [shift]}, {"limit": 9, "shifts": [shift]}])
    utilities = {"steam": {}, "crew": {"weight": random.choice([0, 0.7]), **crew}}
    return plant(*trains, cycle=cycle, utilities=utilities, equipment={"filter": {}})
