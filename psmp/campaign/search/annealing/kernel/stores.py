"""A store's curve is the room that its tanks take together. It is replayed here, after those tanks.

If stock counts always, a store's curve has a point wherever one of its tanks' curves has. The room taken is convex in
between, since a backlog takes none. So a new point, which is read off the straight line, may be too high but never too
low, and it stays so. Where tanks owe, the kernel can therefore refuse a valid schedule, but it accepts no invalid one.
If stock counts at period ends, the curve has those points only, and is exact.
"""

from psmp.campaign.search.annealing.kernel.arrays import IMPOSSIBLE, Point, State
from psmp.campaign.search.annealing.kernel.finding import point_at
from psmp.campaign.search.annealing.kernel.pricing import penalty_for
from psmp.campaign.search.annealing.kernel.stocks import replay_tank, touch_tank
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.records import Rows


@compiled
def touch_stores(state: State, number: int) -> None:
    """Note that a tank's stores must be replayed for as long as its draft lasts."""
    tank = state.tanks[number]
    for entry in range(tank.memberships_from, tank.memberships_to):
        store_number = state.memberships[entry].other
        touch_tank(state, store_number)
        store = state.tanks[store_number]
        store.replay_since = min(store.replay_since, state.drafts[tank.draft].time)
        store.replay_until = max(store.replay_until, state.drafts[tank.draft + tank.draft_count].time)


@compiled
def replay_store(state: State, number: int) -> float:
    """Draft a store's curve, and return how much its penalty grows."""
    store = state.tanks[number]
    # The store's flows have a rate of 0, so this only drafts the old curve with points at the right times.
    if replay_tank(state, number, IMPOSSIBLE) >= IMPOSSIBLE:
        return IMPOSSIBLE
    for entry in range(state.move[0].touched_tank_count):
        member = state.touched_tanks[entry]
        tank = state.tanks[member]
        if tank.is_store:
            continue
        for membership in range(tank.memberships_from, tank.memberships_to):
            if state.memberships[membership].other == number:
                _add_change_of_member(state, number, member, state.memberships[membership].share)
    for drafted in range(store.draft + 1, store.draft + 1 + store.draft_count):
        point = state.drafts[drafted]
        penalty = penalty_for(state, number, point.time, point.stock - store.high)
        store.penalty_growth = store.penalty_growth + penalty - point.penalty
        point.penalty = penalty
    return store.penalty_growth


@compiled
def _add_change_of_member(state: State, number: int, member: int, share: float) -> None:
    """Add to a store's draft the room that one of its tanks takes after the move, less what it took before."""
    store, tank = state.tanks[number], state.tanks[member]
    last_drafted = tank.draft + tank.draft_count
    since, until = state.drafts[tank.draft].time, state.drafts[last_drafted].time
    old, new = point_at(state, member, since), tank.draft + 1
    for drafted in range(store.draft + 1, store.draft + 1 + store.draft_count):
        point = state.drafts[drafted]
        if point.time > until:
            break
        if point.time > since:
            is_after_jump = point.span > 0
            old = _walk_to(state.curves, old, tank.replaced_to - 1, point.time, is_after_jump)
            new = _walk_to(state.drafts, new, last_drafted, point.time, is_after_jump)
            old_stock = _stock_at(state.curves, old, point.time)
            new_stock = _stock_at(state.drafts, new, point.time)
            point.stock += share * (max(new_stock, 0.0) - max(old_stock, 0.0))


@compiled
def _walk_to(points: Rows[Point], index: int, last: int, time: float, is_after_jump: bool) -> int:
    """Return the first point from `index` to `last` that is no earlier than a time, on the right side of any jump."""
    while index < last and (points[index].time < time or (is_after_jump and points[index + 1].time == time)):
        index += 1
    return index


@compiled
def _stock_at(points: Rows[Point], index: int, time: float) -> float:
    """Return the stock at a time, on the line that leads to a point."""
    point = points[index]
    if point.time <= time:
        return point.stock
    before = points[index - 1]
    return point.stock + (point.time - time) / (point.time - before.time) * (before.stock - point.stock)
