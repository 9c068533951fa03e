"""A first guess, given times that fit its stage: no overlaps, and no gaps where the stage may not idle."""

from collections.abc import Sequence
from dataclasses import dataclass

from psmp.campaign.search.annealing.first_guess import Segment
from psmp.campaign.search.annealing.kernel.sequencing import BRIEFEST
from psmp.campaign.search.lp.line import INSTANT, REST, Line, RunSequence


@dataclass
class Placed:
    scheme: int
    length: float
    level: float
    idle: float
    """Before its change-over."""
    lead: float
    restarts: bool
    continues: bool
    is_fixed: bool = False
    start: float = 0.0


def placed(line: Line, segments: Sequence[Segment], fixed: RunSequence) -> list[Placed] | None:
    """None if the change-overs alone take more time than there is. Limits on lengths may be broken."""
    uptime, runs = line.clock(1.0), _with_changeovers(line, segments, fixed)
    if uptime <= BRIEFEST:
        return []
    pauses = [entry.length or 0.0 for entry in fixed[-1:] if entry.scheme == REST]
    room = uptime - (sum(pauses) if len(runs) == sum(entry.scheme != REST for entry in fixed) else 0.0)
    while runs and sum(run.lead + 2 * BRIEFEST for run in runs) > room:
        runs.pop()
    if not runs:
        return [] if line.idle else None
    over = room - sum(run.idle + run.lead + run.length for run in runs)
    if over < 0 and (idle := sum(run.idle for run in runs)):
        taken = min(-over, idle)
        over += taken
        for run in runs:
            run.idle *= 1 - taken / idle
    for pool in ([run for run in runs if not run.is_fixed], runs) if over < 0 or not line.idle else ():
        spare = sum(run.length - BRIEFEST for run in pool)
        if spare > max(-over, 0.0):
            for run in pool:
                run.length += (run.length - BRIEFEST) * over / spare
            break
    clock = 0.0
    for run in runs:
        run.start = clock + run.idle + run.lead
        clock = run.start + run.length
    return runs if abs(room - clock) < INSTANT or (line.idle and clock < room) else None


def _with_changeovers(line: Line, segments: Sequence[Segment], fixed: RunSequence) -> list[Placed]:
    runs: list[Placed] = []
    pins, setup, rest, is_fixed = list(fixed), line.running, None, False
    for scheme, length, level in segments:
        if scheme == REST:
            rest = (rest or 0.0) + length
            continue
        restarts = scheme == setup and rest is not None and line.may_follow(setup, scheme)
        is_new = restarts or scheme != setup
        lead, idle = line.least_gap(setup, scheme) * is_new, (rest or 0.0) * (is_new and line.idle)
        if is_new or not runs:
            if pins and pins[0].scheme == REST and (pause := pins.pop(0).length):
                lead, idle = line.changeover_time[setup][scheme] + pause, 0.0
            is_fixed = bool(pins and pins.pop(0).length)
        runs.append(Placed(scheme, max(length, 2 * BRIEFEST), level, idle, lead, restarts, not is_new, is_fixed))
        setup, rest = scheme, None
    return runs
