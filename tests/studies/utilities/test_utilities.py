import json
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from benchmarks.utilities import draw, milp
from psmp.solver.budget import Budget
from psmp.studies.exact import exact
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.utilities import STUDY
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from psmp.studies.utilities.solver import runner
from psmp.studies.utilities.solver.kernel.arrays import NO_COST_YET, new_state
from psmp.studies.utilities.solver.kernel.tree import branch
from psmp.studies.utilities.solver.params import TURNS
from psmp.studies.utilities.solver.profiles import Profiles
from psmp.studies.utilities.solver.scaled import ScaledProblem
from psmp.studies.utilities.solver.search import StartTimeSearch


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


@pytest.mark.parametrize(("in_order", "expected"), [(False, 7), (True, 5)])
def test_the_tree_holds_the_seven_schedules_of_the_thesis(in_order, expected):
    scaled = ScaledProblem(plant(train((6, 1)), train((2.6, 1), (4, 2)), train((3, 1))), [], {})
    arrays = Profiles(scaled, is_classic=True).arrays()._replace(is_classic=in_order)
    state, seen = new_state(arrays, 1), []
    branch.in_python(arrays, state, 10**9)
    while state.depth[0]:
        seen.append(tuple(float(start * scaled.tick) for start in state.best_starts.tolist()))
        state.cutoff[0] = NO_COST_YET
        branch.in_python(arrays, state, 10**9)
    schedules = [(0, 6, 8.6), (0, 6, 2.6), (0, 3.4, 6), (0, 3.4, 0), (0, 6, 6), (0, 9, 6), (0, 6.4, 6)]
    assert sorted(seen) == sorted(schedules[:expected])


@pytest.mark.parametrize("seed", range(36))
def test_the_tree_alone_agrees_with_trying_every_whole_start(seed, monkeypatch):
    monkeypatch.setattr(StartTimeSearch, "_cool", lambda *_: None)
    count, cycle = (3, 5) if seed % 9 else (4, 4)
    problem = with_every_rule(seed, count, cycle)
    grid = (dict(zip(problem.trains, starts, strict=True)) for starts in product(range(cycle), repeat=count))
    verdicts = [check(problem, Starts(starts=starts)) for starts in grid]
    best = min((verdict.objective for verdict in verdicts if not verdict.faults), default=None)
    result, classic = solved(problem), solved(problem, "classic")
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert classic.status in (("not_found", "infeasible") if best is None else ("not_found", "feasible"))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_case_of_table_5_1_agrees_with_the_milp(seed):
    problem = draw(seed, 3)
    result = solved(problem)
    assert (result.objective, result.status == "optimal") == milp(problem, Budget())


def test_the_faster_search_can_miss_and_never_claims_the_optimum():
    exact_result, classic = solved(draw(1)), solved(draw(1), "classic")
    assert (exact_result.status, classic.status, classic.bound) == ("optimal", "feasible", None)
    assert classic.objective > exact_result.objective


def test_compiling_changes_nothing_and_a_search_cut_short_is_not_optimal(monkeypatch):
    plain = solved(draw(1, 12))
    compiled_at_once = TURNS._replace(most_steps_in_python=0, steps_per_call=TURNS.steps_per_call_in_python)
    monkeypatch.setattr(runner, "TURNS", compiled_at_once)
    assert solved(draw(1, 12)).answer == plain.answer
    longer = solved(draw(1, 12), work=100)
    assert longer.status == "feasible" and longer.bound < longer.objective < plain.objective
    assert solved(draw(1, 12), work=1, start=longer.answer, seed=2).objective <= longer.objective


def test_a_large_plant_is_compiled_before_it_is_annealed_and_can_be_cancelled_meanwhile(monkeypatch):
    budget = Budget(work_limit=2)
    monkeypatch.setattr("psmp.solver.compiled.loading.load", lambda *_: budget.cancel.set())
    monkeypatch.setattr(runner.anneal, "in_python", lambda *_: pytest.fail("a move that cannot be cut short"))
    problem = plant(*[train(*[(1, (at * step) % 7 + step) for at in range(30)]) for step in range(1, 7)], cycle=100)
    assert solve(STUDY, problem, Options(), budget).status == "feasible" and budget.cancel.is_set()


def test_tenths_and_thirds_fit_exactly():
    trains = train((0.1, 0.1)), train((0.2, 0.1)), train((0.3, 0.2))
    assert solved(plant(*trains, cycle=0.3, steam={"limit": 0.3})).objective == 0.3
    starts = solved(plant(*[train(("1/3", 1))] * 3, cycle=1)).answer.starts
    assert sorted(map(exact, starts.values())) == [0, Fraction(1, 3), Fraction(2, 3)]


def test_a_train_longer_than_the_cycle_overlaps_itself():
    assert solved(plant(train((25, 2)))).answer.peaks == {"steam": 6}


def test_a_window_holds_a_start_that_touches_nothing():
    result = solved(plant(train((2, 1), earliest=9.25, latest=0.5), train((2, 1), earliest=1.3, latest=1.4)))
    assert (result.status, result.objective) == ("optimal", 1)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (plant(train((6, 3)), train((6, 2)), steam={"limit": 4}), "limit of 4 on steam; the lowest peak of steam is"),
        (
            plant(
                train((2, 3), earliest=1, latest=2),
                train((2, 1), earliest=0, latest=9),
                steam={"shifts": [{"start": 0, "end": 5, "limit": 2}]},
            ),
            "keep to the limits on steam (2 from 0 to 5) together with the window of A from 1 to 2",
        ),
        (
            plant(train((6, 3)), steam={"limit": 1, "shifts": [{"start": 0, "end": 5, "limit": 4}]}),
            "the limits on steam (4 from 0 to 5, otherwise 1)",
        ),
        (
            plant(*[{"modules": [{"duration": 6, "equipment": ["still"]}]}] * 2, equipment={"still": {}}),
            "keep to the count of 1 for equipment still",
        ),
        (
            plant(train((2, 1), start=0), train((2, 1), start=5, after="A", max_wait=1)),
            "start of A at 0 together with the start of B at 5 together with the wait of 0 to 1",
        ),
    ],
)
def test_no_answer_names_the_rules_that_clash(problem, cause):
    result = solved(problem)
    assert result.status == "infeasible" and cause in result.diagnosis and "window of B" not in result.diagnosis


def test_a_search_that_gives_up_names_the_rule_in_its_way():
    data = draw(1, 12).as_data() | {"utilities": {"steam": {"limit": 192.5}}}
    result = solved(STUDY.build(data, "test"), work=1)
    assert result.status == "not_found" and "limit of 192.5 on steam" in result.diagnosis


@pytest.mark.parametrize(
    ("starts", "peaks", "fault"),
    [
        ({"A": 9}, {}, "outside its window"),
        ({"B": 9}, {}, "waits 7 after A"),
        ({"C": 1}, {}, "is given 5"),
        ({"A": 3, "B": 5}, {}, "steam is at 4 at time 5, above its limit of 3"),
        ({"A": 4.5, "B": 7}, {}, "2 of equipment still"),
        ({"B": 7.5}, {}, "steam is at 2 at time 9, above its limit of 1"),
        ({}, {"steam": 1.0}, "is given as 1, but is 2"),
        ({"X": 0}, {}, "no train X"),
    ],
)
def test_the_check_refuses_broken_answers(starts, peaks, fault):
    modules = [{"duration": 2, "use": {"steam": 2}, "equipment": ["still"]}]
    problem = plant(
        {"modules": modules, "latest": 5},
        train((2, 2), after="A", max_wait=2),
        {"modules": modules, "start": 5},
        steam={"limit": 3, "shifts": [{"start": 9, "end": 10, "limit": 1}]},
        equipment={"still": {}},
    )
    good = {"A": 0, "B": 2, "C": 5}
    assert not check(problem, Starts(starts=good)).faults
    assert fault in " ".join(check(problem, Starts(starts=good | starts, peaks=peaks)).faults)


def test_the_example_runs_and_its_result_is_checked(shell, folder):
    ran = shell("run", "utilities", "--json", "--fix", "resin=6,packing=8")
    result = json.loads(ran.out)
    assert (result["status"], result["starts"]["resin"]) == ("optimal", 6)
    (folder / "result.json").write_text(ran.out, encoding="utf-8")
    assert shell("check", "utilities", "result.json").code == 0


def test_entry_renaming_and_manual(commands):
    ran = commands(
        *("datain new kind=utilities", *[""] * 27, "cgmdat trains.B.after=A trains.B.max_wait=20"),
        *("cgmdat utilities.steam.name=vapour", "cgmdat trains.A.name=first", "ltmdat", "manual 0 1/3", "run"),
    )
    assert ran.code == 0
    assert all(words in ran.out for words in ("Load of vapour", "given", "Peak 7.00 t/h"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("trains.resin.modules.1.use.stem=1", "did you mean 'steam'"),
        ("trains.resin.modules.1.equipment=still", "unknown equipment 'still'"),
        ("trains.finish.max_wait=", "needs a `max_wait`"),
        ("trains.finish.after=finish", "another train"),
        ("trains.packing.latest=25", "beyond the end of the cycle"),
        ("utilities.crew.shifts.+={start=5,end=7,limit=1}", "overlaps shift 1"),
        ("trains.resin.current=1e-25", "fewer digits"),
        ("cycle=0.001", "more than 1000 cycles"),
    ],
)
def test_bad_input_is_explained(shell, change, message):
    ran = shell("run", "utilities", "--set", change)
    assert ran.code == 2 and message in " ".join(ran.err.split())
