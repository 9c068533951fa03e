"""Restocking shifts a few runs so that the stocks which an edit has upset are within their limits again."""

import logging
from collections.abc import Collection
from dataclasses import dataclass

from psmp.campaign.edit.board.layout import FaultKind, Layout
from psmp.campaign.edit.board.limits import STOCK_RULES, STORE_RULE, limits_broken_by
from psmp.campaign.edit.board.shift_lp import ShiftLP
from psmp.solver.lp import UndecidedError, log_undecided

logger = logging.getLogger(__name__)

RULES_OF_LENGTH = ("outside horizon", "overlap", "changeover time", "idle", "short run", "long run")
"""Beside those on stock, these are the replay's rules that other times can mend."""
LEAST_ENTRIES = 10_000
ENTRIES_PER_RUN = 45
"""A larger plan may take longer, but an edit must still feel like a key press."""
ENTRIES_PER_RUN_REPLAYED = 4


@dataclass
class Effort:
    """How much more may be tried for one edit, in entries of LPs. It does not go by the clock, so that edits repeat."""

    left: float
    last_round: float = 0.0

    @property
    def is_spent(self) -> bool:
        """Whether another round would overrun it. A round is seldom smaller than the last."""
        return self.left <= self.last_round

    def charge(self, entries: float) -> None:
        self.left -= entries
        self.last_round = entries

    @classmethod
    def for_plan(cls, layout: Layout) -> "Effort":
        return cls(max(LEAST_ENTRIES, ENTRIES_PER_RUN * layout.run_count))

    def half(self) -> "Effort":
        """Hand over half of what is left."""
        self.left /= 2
        return Effort(self.left)


def _can_mend(fault: FaultKind) -> bool:
    return fault[0] in STOCK_RULES or fault[0] in RULES_OF_LENGTH


def restocked(home: Layout, borne: Collection[FaultKind], effort: Effort) -> Layout | None:
    """Return a nearby layout that has no faults but of the `borne` kinds, if one is found.

    Each round mends the stocks that have been beyond a limit so far. That may upset others, which the next round adds.
    """
    now = home
    watched: dict[tuple[bool, str | None], FaultKind] = {}
    stages: set[str] = set()
    while faults := [fault for fault in now.faults if fault not in borne]:
        if effort.is_spent or (now is home and not all(map(_can_mend, faults))):
            return None
        watched |= {(rule == STORE_RULE, name): (rule, name) for rule, name in faults if rule in STOCK_RULES}
        stages |= {name for rule, name in faults if name and rule in RULES_OF_LENGTH}
        limits = [limit for fault in watched.values() for limit in limits_broken_by(now, fault)]
        try:
            program = ShiftLP(home, now, limits, stages)
            effort.charge(program.size + ENTRIES_PER_RUN_REPLAYED * now.run_count)
            shifts = program.solve()
        except UndecidedError as error:
            log_undecided(logger, error, "the edit keeps its faults")
            return None
        if not shifts:
            return None
        now = now.placing(shifts)
    return now
