"""The quick proofs never condemn a plant that has a schedule."""

import re
from random import Random

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import IDLE, SequenceItem
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.plants import (
    SHED,
    changed,
    shop,
)
from tests.campaign.generated import LAYOUTS, generate, generate_with_rules


def beginning_of(plant, witness, random):
    """Return the first runs of each stage, some with their lengths."""
    fixed = {}
    for name, line in replay(plant, witness).timelines.items():
        for run in line.runs[: random.randint(0, 4)]:
            sequence = fixed.setdefault(name, [])
            if run.follows == run.scheme and not run.carried_over:
                sequence.append(SequenceItem(IDLE))
            sequence.append(SequenceItem(run.scheme, random.choice([None, run.length])))
    return fixed


@pytest.mark.parametrize("seed", range(30))
def test_no_plant_with_a_schedule_is_called_infeasible(seed):
    for plant, witness in (generate(seed, slack=1.0, layout=LAYOUTS[seed % 4]), generate_with_rules(seed)):
        fixed = beginning_of(plant, witness, Random(seed))
        assert not is_hopeless(Scenario(plant, fixed), Budget(work_limit=1), ask_relaxation=True)
        assert solve(plant, Options(with_remedies=False), Budget(work_limit=20)).status != "infeasible"


def test_a_store_that_counts_only_at_period_ends_may_be_fuller_in_between():
    plant = changed(shop(), [SHED, "stock_counted=period-end"])
    assert not is_hopeless(Scenario(plant, {}), Budget(work_limit=1), ask_relaxation=True)


@pytest.mark.slow
def test_down_time_may_end_after_the_horizon(commands):
    ran = commands("load hasebe", "set stages.batch.down=58-70", "run work=300", "prfsol", "why")
    assert ran.code == 0
    assert re.search(r"\(down\) +58.00 +60.00", ran.out)
    assert "past the horizon" in commands("load hasebe", "set stages.batch.down=60-70").err
