"""Diagnosis names the pin, resource, step, batch or change-over at fault, and eases that one."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.explain.broken_rules import broken_rules
from psmp.campaign.explain.diagnosis.causes.finder import find_cause
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.diagnosis.remedies.excerpt import Excerpt
from psmp.campaign.explain.diagnosis.remedies.sizing import sized_candidates
from psmp.campaign.explain.diagnosis.time_limits import leaving_time_for_diagnosis
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.floor_plants import CASES, order, pin, uses, works
from tests.campaign.generated import ALL_RULES, generate_with_rules

MORE_CREW = "resources.crew.capacity=2"
# For each case: what the cause says, and a remedy at the least size that the relaxation allows.
PROVED = {
    "pin overfills": ("pinned to A from 10 h to 35 h", "stages.one.pinned.1.end=30"),
    "pin starves": ("at most 40 t", "stages.one.pinned.1.start=8 stages.one.pinned.1.end=16"),
    "two pins": ("pinned to D from 10 h to 40 h", "stages.one.pinned.1= stages.two.pinned.1="),
    "pin and change-over": ("after its pin ends at 10 h", "stages.one.changeover_time.A.B=1"),
    "pin overfills store": ("Store shed overflows", "stages.one.pinned.1.end=17"),
    "pin and batch": ("batches of 8 h make that last", "stages.one.schemes.A.batch_time=4"),
    "batch": ("one batch (6 h) of B on stage one makes 60 t", "tanks.Y.max=50"),  # the order takes 10 t meanwhile
    "step": ("one step (8 h) of B on stage one makes 80 t", "stages.one.step=4"),
    "crew's hours": ("stages one and two share resource crew", MORE_CREW),
    "crew off": ("crew is off from 16 h to 24 h", "resources.crew.off_every= resources.crew.off=[[40,48]]"),
    "crew too small": ("but 2 is needed for A on stage one", MORE_CREW),
    "busy stages": ("which may not idle, share resource crew", MORE_CREW),
    "busy stages that change over": ("which may not idle, share resource crew", MORE_CREW),
    "busy at night": ("never stands still for more than 4 h", "resources.crew.off_every="),
    "one fitter": ("at least 8 h of resource crew", MORE_CREW),
    "fitter off": ("keeps B from starting before 16 h", "resources.crew.off.1="),
    "fitter between pins": ("must be made from 10 h to 15 h", MORE_CREW),
    "change-over": ("the change-over of 4 h from A to B", "stages.one.changeover_time.A.B=3"),
}


def cause_of(*changes):
    scenario = Scenario(works(*changes), {})
    return scenario, find_cause(scenario, Budget())


@pytest.mark.parametrize("case", PROVED)
def test_the_rule_at_fault_is_proved_named_and_eased_no_more_than_it_must_be(case):
    words, remedy = PROVED[case]
    scenario, cause = cause_of(*CASES[case])
    assert is_hopeless(scenario, Budget(work_limit=100))
    assert words in cause.diagnosis.message
    smallest = (" ".join(each.variants[0].changes) for each in sized_candidates(scenario, cause.troubles, Budget()))
    assert remedy in smallest
    assert not is_hopeless(scenario.changed(remedy.split()), Budget(work_limit=100))


def test_harmless_pins_are_not_blamed():
    _, cause = cause_of(*CASES["pin starves"])
    assert [(rule.scheme, rule.window) for rule in cause.troubles[0].rules] == [("A", (2, 10))]


def test_a_tank_that_fails_anyway_is_not_put_down_to_a_pin():
    _, cause = cause_of(pin("one", "A", 2, 4), order("Y", 10, 150))
    assert "pinned" not in cause.diagnosis.message


def test_a_pin_is_named_and_moved_in_dates():
    scenario, cause = cause_of("start=2027-03-01T00:00", *CASES["pin overfills"])
    assert f"from {scenario.plant.spell_time(10)} to {scenario.plant.spell_time(35)}" in cause.diagnosis.message
    changes = (each.variants[0].changes for each in sized_candidates(scenario, cause.troubles, Budget()))
    assert ("stages.one.pinned.1.end=2027-03-02T06:00",) in changes


def test_an_excerpt_keeps_the_rules_at_fault():
    scenario, cause = cause_of(*CASES["fitter off"])
    excerpt = Excerpt.of(scenario, {"Y"}, cause.troubles[0].rules).scenario
    assert find_cause(excerpt, Budget()).diagnosis.message == cause.diagnosis.message
    assert not is_hopeless(excerpt.changed(["resources.crew.off="]), Budget(work_limit=100))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "words", "remedy"),
    [
        ("one fitter", "resource crew", MORE_CREW),
        ("steps add up wrongly", "the step of 8 h", "stages.one.step=4"),  # no short argument shows this
    ],
)
def test_the_first_remedy_eases_the_rule_and_is_verified(case, words, remedy):
    diagnosis = solve(works(*CASES[case]), Options(), Budget(work_limit=60)).diagnosis
    assert words in diagnosis.message
    assert (diagnosis.remedies[0].changes, diagnosis.remedies[0].verified) == ((remedy,), True)


@pytest.mark.parametrize("seed", range(20))
def test_nothing_is_proved_against_a_plant_or_a_sequence_that_has_a_schedule(seed):
    plant, witness = generate_with_rules(seed, ALL_RULES, always=("pinned", "changeover_uses"), stages=2, cycles=2)
    assert not is_hopeless(Scenario(plant, {}), Budget(work_limit=100))
    for name, timeline in replay(plant, witness).timelines.items():
        stage, runs = plant.stage(name), timeline.runs
        if runs[0].carried_over or runs[0].scheme != stage.running:
            broken = broken_rules(plant, stage, [SequenceItem(run.scheme, run.length) for run in runs])
            assert all(rule.is_excused_at_horizon for rule in broken)


def test_after_replanning_the_cause_speaks_of_the_users_plant():
    request = Request(at=12, stocks={"X": 0})
    old = Plan({"one": [Run("A", 10, 20)], "two": []})
    cause = replan(works(order("X", 20, 100)), old, request, Options(with_remedies=False), Budget(work_limit=50)).cause
    assert "from 12 h to 20 h, orders need 100 t, but the stock at 12 h is 0 t" in cause
    assert "at most 80 t." in cause and "down" not in cause


def test_a_search_with_no_schedule_leaves_time_for_the_diagnosis():
    budget = leaving_time_for_diagnosis(Budget(time_limit=1000))
    budget.set_clock(980)
    budget.report("looking for a schedule")
    assert budget.should_stop()
    budget.report("searching", best=5.0)
    assert not budget.should_stop()


@pytest.mark.parametrize(
    ("recurrence", "later"),
    [("{every=24,from=16,to=24}", "20"), ('{every="day",from="16:00",to="00:00"}', '"20:00"')],
)
def test_a_crew_that_lacks_hours_every_day_gets_longer_shifts(recurrence, later):
    nights = ["start=2027-03-01T00:00", f"resources.crew.off_every=[{recurrence}]"]
    scenario, cause = cause_of(*nights, *uses("A"), order("X", 24, 200), order("X", 48, 200))
    first = next(sized_candidates(scenario, cause.troubles, Budget()))
    assert first.variants[0].changes == (f"resources.crew.off_every.1.from={later}",)
