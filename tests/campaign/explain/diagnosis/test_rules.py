"""Each rule that can be blamed comes with the changes that ease it."""

from psmp.campaign.explain.diagnosis.rules import rules_of
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Scheme, Stage
from tests.campaign.explain.diagnosis.plants import (
    SHED,
    shop,
)


def easings(scenario, size):
    return {rule.name: rule.easing.changes(size) for rule in rules_of(scenario)}


def test_a_rule_is_eased_by_degrees_and_gone_at_full_size():
    scenario = Scenario(shop(), {}).changed(
        [SHED, "stages.line.schemes.A.min_run=4", "stages.line.changeover_time.A.B=2"]
    )
    assert easings(scenario, 0.5) == {
        "the min_run of A (4 days)": ["stages.line.schemes.A.min_run=2"],
        "its change-over times": ["stages.line.changeover_time.A.B=1"],
        "the max of store shed (70)": ["stores.shed.max=140"],
    }
    removals = [change for changes in easings(scenario, 1.0).values() for change in changes]
    assert list(rules_of(scenario.changed(removals))) == []


def test_a_new_key_of_a_stage_or_a_scheme_is_a_rule_without_any_entry():
    class NewScheme(Scheme):
        most_runs: int | None = None

    class NewStage(Stage):
        longest_pause: float | None = None

    stage = NewStage(name="line", schemes={"A": NewScheme(most_runs=2), "B": NewScheme()}, longest_pause=3)
    assert easings(Scenario(shop().model_copy(update={"stages": [stage]}), {}), 1.0) == {
        "the most_runs of A": ["stages.line.schemes.A.most_runs="],
        "its longest_pause": ["stages.line.longest_pause="],
    }
