"""An order book is a scenario whose orders can be changed quickly, with an LP that says which changes are hopeless."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.explain.diagnosis.remedies.excerpt import Excerpt
from psmp.campaign.explain.diagnosis.remedies.sizing import is_free_of
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble, tanks_in
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant, Shipment
from psmp.solver.budget import Budget

Orders = Mapping[int, Shipment | None]
"""These orders take the place of those at their positions. None leaves one out."""


@dataclass(frozen=True)
class OrderBook:
    scenario: Scenario
    troubles: Sequence[Trouble]
    excerpt: Excerpt
    """The LP is asked about this part of the plant only. What it rules out there is ruled out for the whole."""
    budget: Budget

    @classmethod
    def of(cls, scenario: Scenario, troubles: Sequence[Trouble], budget: Budget) -> "OrderBook":
        tanks = _with_ingredients(scenario.plant, tanks_in(troubles))
        rules = [rule for trouble in troubles for rule in trouble.rules]
        excerpt = Excerpt.of(scenario, tanks, [*rules, *_first_changeovers(scenario, troubles)])
        if not scenario.is_slow_to_search or is_free_of(excerpt.scenario, troubles):
            excerpt = Excerpt(scenario)
        return cls(scenario, troubles, excerpt, budget)

    def scenario_with(self, orders: Orders, changes: tuple[str, ...]) -> Scenario:
        """Return what the changes lead to. Applying them would take longer, since that validates the whole plant."""
        return replace(_with_orders(self.scenario, range(len(self.scenario.plant.orders)), orders), changes=changes)

    def may_meet(self, orders: Orders) -> bool:
        """Tell whether the LP relaxation has a plan with these orders."""
        return self._has_plan(self._excerpt_with(orders), orders)

    def may_meet_by_then(self, orders: Orders, position: int) -> bool:
        """If not, the order at this position cannot be met any sooner either, as its tank is given endless room."""
        scenario, name = self._excerpt_with(orders), self.scenario.plant.orders[position].tank
        tanks = {**scenario.plant.tanks, name: scenario.plant.tanks[name].model_copy(update={"max": inf})}
        roomy = scenario.plant.model_copy(update={"tanks": tanks, "stores": {}})
        return self._has_plan(replace(scenario, plant=roomy), orders)

    def _excerpt_with(self, orders: Orders) -> Scenario:
        numbers = self.excerpt.numbers.get("orders", range(1, len(self.scenario.plant.orders) + 1))
        return _with_orders(self.excerpt.scenario, [number - 1 for number in numbers], orders)

    def _has_plan(self, scenario: Scenario, orders: Orders) -> bool:
        check_budget(self.budget)
        return is_free_of(scenario, self.troubles, times=[order.time for order in orders.values() if order])


def _with_orders(scenario: Scenario, positions: Sequence[int], orders: Orders) -> Scenario:
    changed = (orders.get(position, order) for position, order in zip(positions, scenario.plant.orders, strict=True))
    return replace(scenario, plant=scenario.plant.model_copy(update={"orders": list(filter(None, changed))}))


def _first_changeovers(scenario: Scenario, troubles: Sequence[Trouble]) -> Iterator[FloorRule]:
    """Yield the change-overs that must come before a dry tank gets anything. They matter to an order that is near."""
    dry = {name for trouble in troubles for name in trouble.dry}
    for rule in (rule for restriction in scenario.restricted.restrictions for rule in restriction.rules):
        if rule.kind == "change-over" and dry & scenario.plant.stage(rule.owner).schemes[rule.scheme].produces.keys():
            yield rule


def _with_ingredients(plant: Plant, tanks: set[str]) -> set[str]:
    schemes = [scheme for stage in plant.stages for scheme in stage.schemes.values()]
    while more := {name for one in schemes if not tanks.isdisjoint(one.produces) for name in one.consumes} - tanks:
        tanks = tanks | more
    return tanks
