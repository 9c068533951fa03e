"""Branch and bound over the schedules of Theorem 5-1, in which every profile touches one that was placed before it.

At each depth the profiles take turns. One whose turn has passed may touch only profiles placed later, so that each
schedule is reached once, and not once for each way of building it up.
"""

from psmp.solver.compiled.kernel import Kernel, compiled, inlined
from psmp.studies.utilities.solver.kernel.arrays import (
    CONTACT,
    PROFILE,
    TOUCHED_DEPTH,
    UNPLACED,
    ProblemArrays,
    SearchState,
)
from psmp.studies.utilities.solver.kernel.loads import add_profile, has_room, keep_as_best, link_violation


@Kernel
def branch(problem: ProblemArrays, state: SearchState, steps: int) -> None:
    """Go on with the search for about so many steps, or until it finds a better schedule."""
    count, cursors = len(problem.step_counts), state.cursors
    depth, last_step = state.depth[0], state.steps[0] + steps
    while depth > 0 and state.steps[0] < last_step:
        profile, touched_depth, contact = (
            cursors[depth, PROFILE],
            cursors[depth, TOUCHED_DEPTH],
            cursors[depth, CONTACT],
        )
        state.steps[0] += 1

        # Move the cursor on: up the tree, to the next profile, or to the next one to touch.
        if profile == count or (problem.is_classic and profile > depth):
            depth -= 1
            if depth > 0:
                state.placed[state.path[depth]] = UNPLACED
            continue
        if state.placed[profile] != UNPLACED or touched_depth == depth:
            if state.placed[profile] == UNPLACED:
                state.passed_over[depth, problem.first_alike[profile]] = depth
            _give_turn(problem, state, depth, profile + 1)
            continue
        touched = state.path[touched_depth]
        pair = touched * count + profile
        if problem.first_contact[pair] + contact == problem.first_contact[pair + 1]:
            cursors[depth, TOUCHED_DEPTH] = touched_depth + 1
            cursors[depth, CONTACT] = 0
            continue
        cursors[depth, CONTACT] = contact + 1

        # Place the profile at this contact, and go down if all others still have room.
        start = (state.placed[touched] + problem.contacts[problem.first_contact[pair] + contact]) % problem.cycle
        if not _fits(problem, state, depth, profile, start) or _was_tried(
            problem, state, touched_depth, profile, start
        ):
            continue
        state.path[depth] = profile
        state.placed[profile] = start
        if depth + 1 == count:
            keep_as_best(problem, state, state.placed, count)
            state.placed[profile] = UNPLACED
            break
        add_profile(problem, state, depth, depth + 1, profile, start, 1)
        if depth + 2 < count and not _all_have_room(problem, state, depth + 1):
            state.placed[profile] = UNPLACED
            continue
        depth += 1
        for other in range(count):
            state.passed_over[depth, other] = state.passed_over[depth - 1, other]
        _give_turn(problem, state, depth, 1)
    state.depth[0] = depth


@inlined
def _give_turn(problem: ProblemArrays, state: SearchState, depth: int, profile: int) -> None:
    """Set a depth's cursor to a profile's first contact that has not been passed over."""
    is_real = profile < len(problem.step_counts)
    state.cursors[depth, PROFILE] = profile
    state.cursors[depth, TOUCHED_DEPTH] = state.passed_over[depth, problem.first_alike[profile]] if is_real else 0
    state.cursors[depth, CONTACT] = 0


@inlined
def _fits(problem: ProblemArrays, state: SearchState, depth: int, profile: int, start: int) -> bool:
    return link_violation(problem, state.placed, profile, start) == 0 and has_room(
        problem, state, depth, profile, start
    )


@compiled
def _was_tried(problem: ProblemArrays, state: SearchState, touched_depth: int, profile: int, start: int) -> bool:
    """Return whether the start also touches a profile that was placed earlier, and so has been tried already."""
    for earlier in range(touched_depth):
        other = state.path[earlier]
        pair = other * len(problem.step_counts) + profile
        offset = (start - state.placed[other]) % problem.cycle
        for contact in range(problem.first_contact[pair], problem.first_contact[pair + 1]):
            if problem.contacts[contact] == offset:
                return True
    return False


@compiled
def _all_have_room(problem: ProblemArrays, state: SearchState, depth: int) -> bool:
    """Return whether each profile that is left has room somewhere, taken on its own."""
    for profile in range(1, len(problem.step_counts)):
        if state.placed[profile] == UNPLACED and not _finds_room(problem, state, depth, profile):
            return False
    return True


@compiled
def _finds_room(problem: ProblemArrays, state: SearchState, depth: int, profile: int) -> bool:
    """Look for room where the profile last had it, and then at its contacts. If it has any, it has some there."""
    if _fits(problem, state, depth, profile, state.last_fits[profile]):
        return True
    for earlier in range(depth):
        other = state.path[earlier]
        pair = other * len(problem.step_counts) + profile
        for contact in range(problem.first_contact[pair], problem.first_contact[pair + 1]):
            start = (state.placed[other] + problem.contacts[contact]) % problem.cycle
            if _fits(problem, state, depth, profile, start):
                state.last_fits[profile] = start
                return True
    return False
