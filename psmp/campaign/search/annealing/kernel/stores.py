"""Stores' curves: the room that their tanks take together.

If stock counts always, a store's curve has a point wherever one of its tanks' curves has. The room taken is convex in
between, since a backlog takes none. So a new point, which is read off the straight line, may be a little too high but
never too low. If stock counts at period ends, the curve has those points only.
"""

from psmp.campaign.search.annealing.kernel.arrays import Records, State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, compiled
from psmp.campaign.search.annealing.kernel.finding import point_at
from psmp.campaign.search.annealing.kernel.stocks import penalty_for, replay_tank, touch_tank


@compiled
def touch_stores(state: State, number: int) -> None:
    """Note that a tank's stores must be replayed for as long as its draft lasts."""
    tank = state.tanks[number]
    for entry in range(tank.stores_from, tank.stores_to):
        store = state.memberships[entry].store
        touch_tank(state, store)
        state.tanks[store].since = min(state.tanks[store].since, state.drafts[tank.draft].time)
        state.tanks[store].until = max(state.tanks[store].until, state.drafts[tank.draft + tank.written].time)


@compiled
def _stock_at(points: Records, at: int, last: int, time: float, is_after_jump: bool) -> tuple[int, float]:
    """Walk on from a point to a time. Returns the point reached, and the stock at that time."""
    while at < last and (points[at].time < time or (is_after_jump and points[at + 1].time == time)):
        at += 1
    point = points[at]
    if point.time <= time:
        return at, point.stock
    before = points[at - 1]
    return at, point.stock + (point.time - time) / (point.time - before.time) * (before.stock - point.stock)


@compiled
def _add_change(state: State, number: int, member: int, share: float) -> None:
    """Add to a store's draft the room that one of its tanks now takes, less what that took before."""
    store, tank = state.tanks[number], state.tanks[member]
    new, last = tank.draft + 1, tank.draft + tank.written
    since, until = state.drafts[tank.draft].time, state.drafts[last].time
    old = point_at(state, member, since)
    for at in range(store.draft + 1, store.draft + 1 + store.written):
        point = state.drafts[at]
        if point.time > until:
            break
        if point.time > since:
            old, was = _stock_at(state.curves, old, tank.end - 1, point.time, point.span > 0)
            new, now = _stock_at(state.drafts, new, last, point.time, point.span > 0)
            point.stock += share * (max(now, 0.0) - max(was, 0.0))


@compiled
def replay_store(state: State, number: int) -> float:
    """Draft a store's curve, after those of its tanks. Returns how much its penalty grows."""
    store = state.tanks[number]
    if replay_tank(state, number, IMPOSSIBLE) >= IMPOSSIBLE:
        return IMPOSSIBLE
    for entry in range(state.move[0].tanks):
        member = state.touched_tanks[entry]
        tank = state.tanks[member]
        for at in range(tank.stores_from, tank.stores_from if tank.is_store else tank.stores_to):
            if state.memberships[at].store == number:
                _add_change(state, number, member, state.memberships[at].share)
    for at in range(store.draft + 1, store.draft + 1 + store.written):
        point = state.drafts[at]
        penalty = penalty_for(state, number, point.time, point.stock - store.high)
        store.penalty_growth, point.penalty = store.penalty_growth + penalty - point.penalty, penalty
    return float(store.penalty_growth)
