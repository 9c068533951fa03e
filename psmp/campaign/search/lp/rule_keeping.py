"""Run lengths near a guess that keep the shop floor's rules as well as the limits of tanks."""

from collections.abc import Callable, Mapping, Sequence

from psmp.campaign.scaled.breaches import breaches
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.holding import held
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.lp.branching import Branching
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.events import EventOrder, event_order_of
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.snapping import shifted
from psmp.campaign.search.lp.solution import LPSolution
from psmp.campaign.search.lp.stepped_levels import with_stepped_levels
from psmp.solver.lp import is_stopped

Targets = Mapping[int, Mapping[int, float]]
"""When phases should begin, by stage and phase."""


def solve_held(
    scaled: ScaledPlant,
    phases: Sequence[Phases],
    timing: PlantTiming,
    solve: Callable[[Sequence[Phases]], LPSolution | None],
) -> LPSolution | None:
    """Solve with the choices that a timing has made under the shop floor's rules. The answer has no breach."""
    phases = held(scaled, phases, timing)
    solution = solve(phases)
    solution = solution and with_stepped_levels(scaled, phases, solution)
    return None if solution is None or breaches(scaled, solution.timing) else solution


def nearest_in_order(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, targets: Targets
) -> LPSolution | None:
    """Return the run lengths that are nearest to the targets, in this event order or a neighbouring one."""
    best = None
    while solution := SequenceLP(scaled, phases, event_order).nearest(targets):
        if best and solution.objective > best.objective - INSTANT:
            break
        best = solution
        event_order = solution.next_event_order
    return best


def nearest_valid(
    scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, most_work: float, targets: Targets | None = None
) -> LPSolution | None:
    """Search for valid run lengths near a guess, or near the targets. Steps, batches and turns may all change."""
    wanted = targets or {number: dict(enumerate(timing.switches, 1)) for number, timing in guess.items()}

    def solve(branch: Sequence[Phases], near: PlantTiming) -> LPSolution | None:
        start = shifted(scaled, branch, near)
        if start is None:
            return None
        event_order = event_order_of(scaled, start.timing)
        mended = descend(scaled, branch, event_order, is_stopped, elastic=True, work_limit=most_work)
        if mended is None or mended.objective > INSTANT:
            return None
        nearest = nearest_in_order(scaled, branch, mended.event_order, wanted)
        return nearest and with_stepped_levels(scaled, branch, nearest)

    return Branching(scaled, solve, most_work).run(phases, guess, any_will_do=True)
