"""Every way of making or judging a schedule is tried on the same cases, one for each rule."""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.plant import Plant, Scheme, Stage, Store, Tank
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.sequences import parse_sequence
from psmp.campaign.report.draft import verdict
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules
from tests.campaign.io.exported import optimum, reread
from tests.campaign.rule_cases import CASES, paper_plant, shipment


def cases_where(condition):
    chosen = {name: case for name, case in CASES.items() if condition(case)}
    return pytest.mark.parametrize("case", chosen.values(), ids=list(chosen))


every_case = cases_where(lambda case: True)


def draft_of(plant, sequence):
    return Draft(plant).with_sequence("unit", parse_sequence(plant, plant.stages[0], sequence.split()))


def test_every_rule_has_a_case():
    used = set()
    for case in CASES.values():
        plant, stage = case.plant, case.plant.stages[0]
        for table in (plant, stage, *stage.schemes.values(), *plant.tanks.values(), *plant.stores.values()):
            used |= {(type(table), key) for key in table.model_fields_set}
    declared = {(model, key) for model in (Plant, Stage, Scheme, Tank, Store) for key in model.model_fields}
    labels = {(Plant, key) for key in ("format", "kind", "name", "units", "start", "imports", "item_codes")}
    assert declared - used == labels


@every_case
def test_the_default_method_finds_the_optimum_and_claims_no_more(case):
    result = psmp.solve(case.plant, work_limit=600)
    assert result.objective == pytest.approx(case.cost, rel=1e-4)
    assert result.bound is None or result.bound <= case.cost + 1e-6


@cases_where(lambda case: case.is_linear and case is not CASES["recover_by"])
def test_the_exact_search_proves_it(case):
    result = psmp.solve(case.plant, work_limit=3000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.cost))


@cases_where(lambda case: case is not CASES["recover_by"])
def test_the_annealer_finds_it_alone(case, annealer_alone):
    best = solve_auto(case.plant, SearchOptions(), Budget(work_limit=600)).proposals[0]
    assert not replay(case.plant, best.schedule).faults
    assert best.cost == pytest.approx(case.cost, rel=0.01)


@every_case
def test_the_best_sequence_by_hand_gets_the_best_lengths(case):
    draft = draft_of(case.plant, case.best_sequence)
    assert draft.is_schedule
    assert draft.whole.replay.cost == pytest.approx(case.cost)
    again = Draft.from_schedule(case.plant, draft.whole.runs, case.cost)
    assert again.sequences == draft.sequences
    assert again.whole.spans["unit"] == [pytest.approx(span) for span in draft.whole.spans["unit"]]


@cases_where(lambda case: not case.classic_refuses)
def test_the_classic_method_finds_it(case):
    assert psmp.solve(case.plant, method="classic").objective == pytest.approx(case.cost, abs=1e-2)


@cases_where(lambda case: case.classic_refuses)
def test_the_classic_method_refuses_the_other_rules_by_name(case):
    with pytest.raises(psmp.PsmpError, match=f"cannot honour .*{case.classic_refuses}"):
        psmp.solve(case.plant, method="classic")


@cases_where(lambda case: case.is_linear)
def test_the_exported_model_has_the_same_optimum(folder, case):
    highs, _ = reread(folder, case.plant, draft_of(case.plant, case.best_sequence).whole.runs)
    cost, schedule = optimum(highs, case.plant)
    replayed = replay(case.plant, schedule)
    assert replayed.faults == []
    assert (cost, replayed.cost) == pytest.approx((case.cost, case.cost), rel=1e-5)


@pytest.mark.parametrize(
    ("plant", "sequence", "words"),
    [
        (CASES["forbidden"].plant, "off on off", "may not follow on"),
        (CASES["orders"].plant, "off:1 on", "lasts 2.00 of 10.00: T cannot fill its order"),
        (CASES["deliveries"].plant, "on:1 off", "lasts 2.00 of 10.00: T has no room for its delivery"),
        (CASES["final"].plant, "off on off", "tank T"),
        (CASES["max_run"].plant, "on off on", "lasts 9.00 of 10.00"),
        (CASES["max_run"].plant, "off on:4 off", "max_run"),
        (CASES["min_run"].plant, "off:2 on off", "off is fixed at less than its min_run"),
        (paper_plant(orders=shipment(0, 21)), "on", "lasts 0.00 of 10.00: T cannot fill its order"),
    ],
)
def test_a_sequence_by_hand_is_told_which_rule_stops_it(plant, sequence, words):
    draft = draft_of(plant, sequence)
    assert not draft.is_schedule
    assert words in verdict(plant, draft.whole)


def test_a_fixed_run_below_its_min_run_can_only_be_the_last():
    plant = CASES["min_run cut off"].plant
    fixed = {"unit": parse_sequence(plant, plant.stages[0], ["on:1"])}
    assert (
        solve_auto(plant, SearchOptions(fixed=fixed), Budget(work_limit=500)).proposals[0].schedule["unit"][0].end == 3
    )
    fixed = {"unit": parse_sequence(plant, plant.stages[0], ["on:0.5"])}
    assert solve_auto(plant, SearchOptions(fixed=fixed), Budget(work_limit=500)).proved_infeasible


def test_idling_can_be_fixed_by_hand():
    whole = draft_of(CASES["restart cost"].plant, "idle:1 on:2 idle:3 on").whole
    assert [(run.start, run.end) for run in whole.runs["unit"]] == [pytest.approx(run) for run in [(1, 3), (6, 10)]]


@pytest.mark.parametrize(
    "plant",
    [paper_plant(on={"min_run": 5}), paper_plant(orders=shipment(5, 41)), paper_plant(deliveries=shipment(0, 21))],
    ids=["min_run", "an order larger than the tank", "a delivery at time 0"],
)
def test_rules_that_leave_no_schedule_are_proved_to(plant):
    assert solve_auto(plant, SearchOptions(), Budget(work_limit=3000)).proved_infeasible


@pytest.mark.parametrize("seed", range(8))
def test_plants_with_all_the_rules_get_a_schedule_below_their_witness(seed):
    plant, witness = generate_with_rules(seed)
    result = psmp.solve(plant, work_limit=600)
    assert result.bound <= result.objective <= replay(plant, witness).cost


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_with_rules_can_be_reworked(seed):
    plant, witness = generate_with_rules(seed, cycles=1)
    cost = replay(plant, witness).cost
    draft = Draft.from_schedule(plant, witness, cost)
    name = plant.stage_names[0]
    retimed = draft.with_sequence(name, draft.sequences[name])
    assert retimed.is_schedule
    assert retimed.whole.replay.cost <= cost * (1 + 1e-9)


@pytest.mark.parametrize(("pause", "is_allowed"), [(0.0014, True), (0.0005, False)])
def test_a_fixed_pause_must_leave_the_least_gap(pause, is_allowed, annealer_alone):
    """The shortest pause here is 0.0014. MANUAL refuses a shorter one at once, so this goes to the solvers directly."""
    plant = CASES["restart cost"].plant
    fixed = (SequenceItem("on", 1), SequenceItem("idle", pause), SequenceItem("on"))
    proposals = solve_auto(plant, SearchOptions(fixed={"unit": fixed}), Budget(work_limit=300)).proposals
    assert bool(proposals) == is_allowed
    assert not any(replay(plant, proposal.schedule).faults for proposal in proposals)
