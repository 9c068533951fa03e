"""These functions write the assignments that ease one stage's change-overs, be they its own entries or from rules.

They leave all other stages as they are, even those that share the rule set, so that the right stage gets the blame.
"""

from psmp.campaign.explain.assignments import assignment, removal, round_move
from psmp.campaign.explain.scenario import Scenario
from psmp.files.cells import unused_name
from psmp.files.quoting import quote
from psmp.files.toml.writing import inline

MOST_SCHEMES_SPELT = 20
"""A change to each change-over of a stage with more schemes would be too long to paste."""


def lifted_bans(scenario: Scenario, index: int) -> dict[str, list[str]]:
    """Return, for each scheme that some others may not follow, the assignments that let them."""
    stage = scenario.plant.stages[index]
    stated, rules = stage.stated_matrices().forbidden, scenario.plant.rules_of(stage)
    by_rules = rules.matrix("forbidden") if rules else {}
    lifted = {}
    for before, barred in stage.forbidden.items():
        changes = []
        if stated.get(before):
            changes.append(removal(scenario.path("stages", index, "forbidden", before)))
        if allowed := by_rules.get(before):
            path = scenario.path("stages", index, "allowed_anyway", before)
            changes.append(f"{path}={','.join(quote(name, ',') for name in allowed)}")
        if barred:
            lifted[before] = changes
    return lifted


def quicker_changeovers(scenario: Scenario, index: int, size: float) -> list[str]:
    """Return the assignments that take this share off the stage's change-over times."""
    stage = scenario.plant.stages[index]
    table = ("stages", index, "changeover_time")
    stated = stage.stated_matrices().changeover_time
    if stage.changeovers is None:
        is_too_long = len(stage.schemes) > MOST_SCHEMES_SPELT
    else:
        is_too_long = sum(map(len, stated.values())) > MOST_SCHEMES_SPELT**2
    if size >= 1 or is_too_long:
        removals = [removal(scenario.path(*table))] if stated else []
        return [*removals, *_quicker_rules(scenario, index, size=1.0)]
    entries = [
        assignment(scenario.path(*table, before, after), _shortened(time, size))
        for before, row in stated.items()
        for after, time in row.items()
        if time
    ]
    return [*entries, *_quicker_rules(scenario, index, size)]


def _quicker_rules(scenario: Scenario, index: int, size: float) -> list[str]:
    """Shorten the times in the stage's rule set. If other stages follow it too, the stage gets a copy of its own."""
    plant = scenario.plant
    stage = plant.stages[index]
    if stage.changeovers is None:
        return []
    rule_set = plant.changeovers[stage.changeovers]
    times = {name: _shortened(rule["time"], size) for name, rule in rule_set.rules.items() if rule.get("time")}
    is_shared = any(other.changeovers == stage.changeovers for other in plant.stages if other is not stage)
    if not (is_shared and times):
        rules = ("changeovers", stage.changeovers, "rules")
        return [assignment(scenario.path(*rules, name, "time"), time) for name, time in times.items()]
    copy = rule_set.model_dump(exclude_defaults=True)
    for name, time in times.items():
        copy["rules"][name]["time"] = time
    copy_name = stage.name
    if copy_name in plant.changeovers:
        copy_name = unused_name(f"stage{index + 1}-", plant.changeovers)
    return [
        f"{scenario.path('changeovers', copy_name)}={inline(copy)}",
        f"{scenario.path('stages', index, 'changeovers')}={quote(copy_name, ',')}",
    ]


def _shortened(time: float, size: float) -> float:
    return round_move(time, -size * time) if size < 1 else 0.0
