"""The annealing loop."""

import zlib
from math import log
from pathlib import Path
from typing import Any, NamedTuple

import numba

from psmp.campaign.search.annealing.kernel.arrays import Ints, State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, OPTIONS, below, index, inlined, uniform
from psmp.campaign.search.annealing.kernel.finding import linked_run, troubled_run
from psmp.campaign.search.annealing.kernel.moves import TRADE, draw_move, make_move
from psmp.campaign.search.annealing.kernel.stocks import replay_tank, reprice, write_tank
from psmp.campaign.search.annealing.kernel.windows import close_window, list_pieces, write_window

FAULT_WEIGHT = 1e6
HOPE = 0.1  # the share of their penalty that the tanks not yet replayed are trusted to shed


class Climate(NamedTuple):
    temperature: float
    rise: float
    fall: float
    least_weight: float
    most_weight: float
    focus: float
    """The chance that a move is aimed at a broken limit."""
    most_gain: float
    """The penalty that an aimed move is trusted to shed; any other, a tenth of that."""
    moves_per_pricing: int
    kinds: Ints
    """Each kind of move, as often as it should be drawn."""


@inlined
def _propose(state: State, climate: Climate, is_aimed: bool) -> tuple[float, float, int]:
    """Rewrite a window on one stage or several. Returns the growth in cost and faults, and the scheme it is about."""
    totals, stages = state.totals[0], len(state.stages)
    for stage in range(stages):
        state.stages[stage].replaced = 0
    stage, run = troubled_run(state) if is_aimed else (0, -1)
    is_start = totals.unstarted > 0
    if is_start:
        totals.unstarted -= 1
        stage, run = totals.unstarted, 0
        state.stages[stage].replaced = 1
    elif run < 0:
        stage = below(state, stages)
        run = below(state, state.stages[stage].stints)
    scheme, cost, fault = state.stints[stage, run].scheme, 0.0, 0.0
    move = draw_move(state, stage, climate.kinds[below(state, len(climate.kinds))])
    is_linked = stages > 1 and not is_start and uniform(state) < (0.4 if move.kind > TRADE else 0.3)
    while run >= 0:
        if not (is_start or make_move(state, stage, run, move)):
            return IMPOSSIBLE, 0.0, scheme
        more_cost, more_fault = close_window(state, stage)
        cost, fault = cost + more_cost, fault + more_fault
        if not is_linked:
            break
        stage, run = linked_run(state, stage, run)
        is_linked = uniform(state) < 0.6
    return cost, fault, scheme


@inlined
def _list_tanks(state: State, foremost: int) -> float:
    """Those that the move touches, the likeliest to object first. Returns their penalty, the most that it can gain."""
    totals = state.totals[0]
    for at in range(totals.schemes):
        state.schemes[index(state.touched_schemes[at])].first_piece = -1
    totals.pieces = totals.schemes = totals.tanks = 0
    totals.stamp += 1
    for stage in range(len(state.stages)):
        if state.stages[stage].replaced:
            list_pieces(state, stage)
    penalty = 0.0
    for at in range(-1, totals.schemes):
        scheme = state.schemes[index(state.touched_schemes[at] if at >= 0 else foremost)]
        for flow in range(scheme.flows_from, scheme.flows_to):
            number = state.flow_tank[index(flow)]
            tank = state.tanks[index(number)]
            if tank.stamp != totals.stamp:
                tank.stamp, state.touched_tanks[index(totals.tanks)] = totals.stamp, number
                totals.tanks += 1
                penalty += tank.penalty
    return penalty


@inlined
def _try_move(state: State, climate: Climate) -> None:
    totals = state.totals[0]
    welcome = 1e200 if totals.unstarted else 0.0
    is_aimed = uniform(state) < climate.focus
    cost, fault, scheme = _propose(state, climate, is_aimed)
    if cost >= IMPOSSIBLE:
        return
    # The Metropolis threshold is drawn first, so that most moves are refused before all their tanks are replayed.
    allowed = welcome - climate.temperature * log(uniform(state) + 1e-300) - cost - FAULT_WEIGHT * fault
    if allowed + min(totals.penalty, climate.most_gain * (1.0 if is_aimed else 0.1)) < 0:
        return
    unseen = _list_tanks(state, scheme)
    for at in range(totals.tanks):
        if allowed + unseen * (HOPE if at > 1 else 1.0) < 0:
            return
        number = index(state.touched_tanks[at])
        own = state.tanks[number].penalty
        unseen -= own
        allowed -= replay_tank(state, number, allowed + own + unseen * (HOPE if at else 1.0))
    if allowed < 0:
        return
    for at in range(totals.tanks):
        write_tank(state, index(state.touched_tanks[at]))
    for stage in range(len(state.stages)):
        if state.stages[stage].replaced:
            write_window(state, stage)
    totals.cost += cost
    totals.fault += fault


@inlined
def _keep_if_best(state: State) -> None:
    totals = state.totals[0]
    if totals.penalty < 1e-9 and totals.fault < 1e-9 and totals.cost < totals.best_cost - 1e-7:
        totals.best_cost = totals.cost
        for stage in range(len(state.stages)):
            state.stages[stage].best_stints = state.stages[stage].stints
            for at in range(state.stages[stage].stints + 1):
                state.best[stage, index(at)] = state.stints[stage, index(at)]


@inlined
def _recount(state: State) -> None:
    """Sums that huge costs or faults have passed through are left with their rounding."""
    totals = state.totals[0]
    totals.cost = totals.fault = 0.0
    for stage in range(len(state.stages)):
        for at in range(state.stages[stage].stints):
            totals.cost += state.stints[stage, index(at)].charge
            totals.fault += state.stints[stage, index(at)].fault


def _compiled(sources: int) -> Any:
    def anneal(state: State, climate: Climate, pricings: int) -> tuple[float, int]:
        totals, energy = state.totals[0], 0.0
        for _ in range(pricings):
            _recount(state)
            reprice(state, climate.rise, climate.fall, climate.least_weight, climate.most_weight)
            for _ in range(climate.moves_per_pricing):
                _try_move(state, climate)
                _keep_if_best(state)
            energy += totals.cost + totals.penalty + 100 * totals.fault
        return energy, sources  # Numba's cache looks at this file alone, but also at what a function closes over

    try:
        return numba.njit(cache=True, **OPTIONS)(anneal)
    except RuntimeError:  # there is no folder that a cache could be written to
        return numba.njit(**OPTIONS)(anneal)


anneal = _compiled(zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))))
