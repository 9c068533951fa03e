"""A generated plant has the rules that were asked for, and its witness keeps them."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated import ALL_RULES, FLOOR_RULES, generate_with_rules, in_units, spelled_out


@pytest.mark.parametrize("rule", FLOOR_RULES)
def test_a_rule_alone_is_taken_and_kept(rule):
    for seed in range(4):
        plant, witness = generate_with_rules(seed, (rule,))
        assert replay(plant, witness).faults == []
        assert repr("changeovers" if rule == "families" else rule) in repr(plant.as_data())


def test_mixed_rules_are_kept_in_any_units_and_spelled_out():
    for seed in range(12):
        plant, witness = generate_with_rules(seed, ALL_RULES, always=("step", "down") if seed % 2 else ())
        cost = replay(plant, witness).cost
        slower = {
            stage: [run._replace(start=24 * run.start, end=24 * run.end) for run in runs]
            for stage, runs in witness.items()
        }
        for same, schedule in (
            (build_plant(spelled_out(plant), "plain"), witness),
            (in_units(plant, 5, 24, 1), slower),
        ):
            replayed = replay(same, schedule)
            assert (replayed.faults, replayed.cost) == ([], pytest.approx(cost))
