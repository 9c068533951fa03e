"""Branch and bound over the schedules of Theorem 5-1, in which every body touches one that was placed before it.

At each depth the bodies take turns. One whose turn has passed may touch only bodies placed later, so that each schedule
is reached once, and not once for each order of building its tree.
"""

from psmp.studies.utilities.solver.kernel.arrays import DEPTH, WORK, Plan, State
from psmp.studies.utilities.solver.kernel.loads import has_room, keep, lay, strain


def branch(plan: Plan, state: State, until: int) -> None:
    """Goes on where it stopped, until that much work is done or it finds a better schedule. At depth 0 it is over."""
    count, depth = len(plan.sizes), state.counters[DEPTH]
    while depth > 0 and state.counters[WORK] < until:
        body, touched, contact = state.cursors[depth, 0], state.cursors[depth, 1], state.cursors[depth, 2]
        state.counters[WORK] += 1
        if body == count or (plan.in_order and body > depth):
            depth -= 1
            state.placed[state.order[depth]] = -1 if depth else 0
            continue
        if state.placed[body] >= 0 or touched == depth:
            if state.placed[body] < 0:
                state.passed_over[depth, plan.twins[body]] = depth
            _give_turn(plan, state, depth, body + 1)
            continue
        pair = state.order[touched] * count + body
        if plan.first_contact[pair] + contact == plan.first_contact[pair + 1]:
            state.cursors[depth, 1], state.cursors[depth, 2] = touched + 1, 0
            continue
        state.cursors[depth, 2] = contact + 1
        start = (state.placed[state.order[touched]] + plan.contacts[plan.first_contact[pair] + contact]) % plan.cycle
        if not _fits(plan, state, depth, body, start) or _touches_above(plan, state, touched, body, start):
            continue
        state.order[depth], state.placed[body] = body, start
        if depth + 1 == count:
            keep(plan, state, state.placed, count)
            state.placed[body] = -1
            break
        lay(plan, state, depth, depth + 1, body, start, 1)
        if depth + 2 < count and not _all_have_room(plan, state, depth + 1):
            state.placed[body] = -1
            continue
        depth += 1
        for other in range(count):
            state.passed_over[depth, other] = state.passed_over[depth - 1, other]
        _give_turn(plan, state, depth, 1)
    state.counters[DEPTH] = depth


def _give_turn(plan: Plan, state: State, depth: int, body: int) -> None:
    touched = state.passed_over[depth, plan.twins[body]] if body < len(plan.sizes) else 0
    state.cursors[depth, 0], state.cursors[depth, 1], state.cursors[depth, 2] = body, touched, 0


def _fits(plan: Plan, state: State, depth: int, body: int, start: int) -> bool:
    return strain(plan, state.placed, body, start) == 0 and has_room(plan, state, depth, body, start)


def _touches_above(plan: Plan, state: State, depth: int, body: int, start: int) -> bool:
    """If so, this start has been tried already."""
    for above in range(depth):
        other = state.order[above]
        pair, offset = other * len(plan.sizes) + body, (start - state.placed[other]) % plan.cycle
        for contact in range(plan.first_contact[pair], plan.first_contact[pair + 1]):
            if plan.contacts[contact] == offset:
                return True
    return False


def _all_have_room(plan: Plan, state: State, depth: int) -> bool:
    """Each body that is left, on its own. If it has room anywhere, it has room at a contact."""
    for body in range(1, len(plan.sizes)):
        if state.placed[body] < 0 and not _finds_room(plan, state, depth, body):
            return False
    return True


def _finds_room(plan: Plan, state: State, depth: int, body: int) -> bool:
    if _fits(plan, state, depth, body, state.witnesses[body]):
        return True
    for above in range(depth):
        other = state.order[above]
        pair = other * len(plan.sizes) + body
        for contact in range(plan.first_contact[pair], plan.first_contact[pair + 1]):
            start = (state.placed[other] + plan.contacts[contact]) % plan.cycle
            if _fits(plan, state, depth, body, start):
                state.witnesses[body] = start
                return True
    return False
