"""The mistakes in a file of parallel units that lie between its entries, where the model's types cannot catch them."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.files.mistakes import Mistake
from psmp.studies.exact import typed
from psmp.studies.parallel.problem import MOST_UNITS, Parallel, Pumps

SMALLEST, LARGEST = Fraction(1, 10**12), Fraction(10**12)
"""Sizes and times stay within these, so that the solver's floats neither overflow nor vanish."""


def mistakes(problem: Parallel) -> Iterator[Mistake]:
    count = sum(unit.count for unit in problem.batch_units.values())
    if count > MOST_UNITS:
        yield Mistake(("batch_units",), f"{count} units are more than the limit of {MOST_UNITS}")
    if not problem.weights.feed_tank and not problem.weights.product_tank:
        yield Mistake(("weights",), "at least one tank needs a weight above 0")
    for entry in problem.batch_units:
        yield from _entry_mistakes(problem, entry)


def _entry_mistakes(problem: Parallel, entry: str) -> Iterator[Mistake]:
    unit, vessel = problem.batch_units[entry], problem.vessel(entry)
    place = ("batch_units", entry)
    if len(unit.phases) > unit.count:
        yield Mistake((*place, "phases"), f"has {len(unit.phases)} phases, but the count of units is {unit.count}")
    untimed = [step for step in Pumps.model_fields if not getattr(unit, step) and not getattr(problem.pumps, step)]
    for step in untimed:
        yield Mistake(place, f"needs a time for `{step}`, or else a rate for pumps.{step}")
    if not untimed and vessel.cycle < vessel.busy_time:
        yield Mistake((*place, "cycle"), f"is {unit.cycle}, but the unit's four steps take {typed(vessel.busy_time)}")
    for key in ("size", "filling", "discharging", "cycle"):
        if not SMALLEST <= getattr(vessel, key) <= LARGEST:
            yield Mistake(place, f"its {key} must lie between 1e-12 and 1e12; use other units of measure")
