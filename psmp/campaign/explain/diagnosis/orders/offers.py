"""This module leads the bargains for a smaller and for a later order, and makes remedies of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.assignments import spelt_time
from psmp.campaign.explain.diagnosis.orders.bargaining import Bargain
from psmp.campaign.explain.diagnosis.orders.book import OrderBook
from psmp.campaign.explain.diagnosis.orders.suspects import orders_at_fault
from psmp.campaign.explain.diagnosis.orders.terms import Amount, Time
from psmp.campaign.explain.diagnosis.remedies.candidates import apply
from psmp.campaign.explain.diagnosis.remedies.for_tanks import LATER_ORDER, SMALLER_ORDER
from psmp.campaign.explain.diagnosis.remedies.trials import Trials
from psmp.campaign.explain.diagnosis.time_limits import giving_up
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import amount, labels_of, moment
from psmp.campaign.model.plant import Plant, Shipment
from psmp.campaign.model.schedule import Remedy, Schedule
from psmp.files.toml.writing import inline
from psmp.solver.budget import Budget


class Offer(NamedTuple):
    remedy: Remedy
    schedule: Schedule


def offers_for(scenario: Scenario, troubles: Sequence[Trouble], trials: Trials) -> dict[str, Offer]:
    """Return the verified offers, by the set of alternatives that each settles."""
    smaller = later = rest = None
    with giving_up(trials.budget, "making offers for the orders"):
        book = OrderBook.of(scenario, troubles, trials.budget)
        if not (positions := orders_at_fault(book)):
            return {}
        smaller = Bargain(book, [Amount(scenario, position) for position in positions], trials)
        later = Bargain(book, [Time(scenario, position) for position in positions], trials)
        all_fit = all(_fits_its_tank(scenario.plant, scenario.plant.orders[position]) for position in positions)
        for _ in zip_longest(smaller.trials_in_turn(), later.trials_in_turn() if all_fit else ()):
            pass
        if not later.agreed and (rest := _bargain_for_rest(smaller)):
            for _ in rest.trials_in_turn():
                pass
    offers = {SMALLER_ORDER: _offer_of(smaller), LATER_ORDER: _offer_of(later) or _split_offer(smaller, rest)}
    return {name: offer for name, offer in offers.items() if offer}


def _fits_its_tank(plant: Plant, order: Shipment) -> bool:
    tank = plant.tanks[order.tank]
    return order.amount <= tank.max - tank.floor or plant.stock_counted != "always"


def _bargain_for_rest(smaller: Bargain) -> Bargain | None:
    """An order that can never be shipped at once, as its tank is too small, may be shipped in two parts."""
    if len(smaller.agreed) != 1:
        return None
    book, term = smaller.book, smaller.terms[0]
    rest = term.order.model_copy(update={"amount": float(f"{term.concession(smaller.agreed[0]):.12g}"), "id": ""})
    if not _fits_its_tank(term.plant, rest):
        return None
    first_part = book.scenario_with(smaller.orders_at(smaller.agreed), ()).plant
    both = replace(book.scenario, plant=first_part.model_copy(update={"orders": [*first_part.orders, rest]}))
    return Bargain(OrderBook.of(both, book.troubles, book.budget), [Time(both, len(first_part.orders))], smaller.trials)


def _offer_of(bargain: Bargain | None) -> Offer | None:
    if not (bargain and bargain.schedule):
        return None
    description = "; ".join(_descriptions(bargain))
    return _verified(bargain.book.scenario, description, bargain.changes_at(bargain.agreed), bargain.schedule)


def _split_offer(smaller: Bargain | None, rest: Bargain | None) -> Offer | None:
    if not (smaller and rest and rest.schedule):
        return None
    first, second = smaller.terms[0].order_at(smaller.agreed[0]), rest.terms[0].order_at(rest.agreed[0])
    plant = smaller.book.scenario.plant
    parts = " and ".join(f"{amount(plant, part.amount)} at {moment(plant, part.time)}" for part in (first, second))
    time = spelt_time(plant, second.time) if plant.calendar else second.time
    added = f"orders.+={inline(second.model_dump(exclude_defaults=True) | {'time': time})}"
    description = f"the order of {first.tank}{labels_of([first])} in two parts: {parts}"
    return _verified(smaller.book.scenario, description, (*smaller.changes_at(smaller.agreed), added), rest.schedule)


def _verified(scenario: Scenario, description: str, changes: tuple[str, ...], schedule: Schedule) -> Offer | None:
    """Replay the schedule once more, on the plant as the user will get it by pasting the changes."""
    changed = apply(scenario, changes)
    if changed is None or replay(changed.plant, schedule).faults:
        return None
    return Offer(Remedy(description, changes, verified=True), schedule)


def _descriptions(bargain: Bargain) -> Iterator[str]:
    for index, (term, rank) in enumerate(zip(bargain.terms, bargain.agreed, strict=True)):
        plant, order = term.plant, term.order
        which = f"order of {order.tank}{labels_of([order])}"
        asked, due = amount(plant, order.amount), moment(plant, order.time)
        if isinstance(term, Amount):
            offer = f"a smaller {which}: {term.spell(rank)} of the {asked} at {due}"
        else:
            offer = f"a later {which}: all {asked} at {term.spell(rank)} instead of {due}"
        yield offer + _limit(bargain, index)


def _limit(bargain: Bargain, index: int) -> str:
    """Say what is proved impossible, with the other orders as they are offered."""
    term, ruled_out = bargain.terms[index], bargain.possible[index] - 1
    book = replace(bargain.book, budget=Budget())  # one small LP is worth its time, however late it is
    orders = bargain.orders_at(bargain.agreed_but(index, max(ruled_out, 0)))
    is_best = ruled_out + 1 == bargain.agreed[index]
    with giving_up(book.budget, "proving the limit of an offer"):
        if ruled_out < 0:
            return ""
        if isinstance(term, Amount) and not book.may_meet(orders):
            return (
                ", the most possible, rounded down"
                if is_best
                else f", while {term.spell(ruled_out)} is proved too much"
            )
        if isinstance(term, Time) and not book.may_meet_by_then(orders, term.position):
            return (
                ", the earliest possible, rounded up"
                if is_best
                else f", while {term.spell(ruled_out)} is proved too soon"
            )
    return ""
