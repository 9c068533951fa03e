"""Branch and bound on the shop floor's rules: solve without them, and branch on the first that the answer breaks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Generic, NamedTuple, Protocol, TypeVar

from psmp.campaign.scaled.breaches import Breach, WayOut, breaches
from psmp.campaign.scaled.constants import COST_TIE, INSTANT
from psmp.campaign.scaled.lags import Lag
from psmp.campaign.scaled.phases import Phases, restricted
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.scaled.work import TimedWork
from psmp.solver.lp import counting_work, is_stopped

FEWEST_IN_A_LEAP = 3
LEAP_SHRINKAGE = 3
"""A *leap* takes the nearest way out of many breaches at once. If it fails, the next is so many times shorter."""
SHARE_FOR_LEAPS = 0.7
"""The search for a first timing may leap until it has done this share of its work."""


class Answer(Protocol):
    @property
    def timing(self) -> PlantTiming: ...

    @property
    def objective(self) -> float: ...


AnswerT = TypeVar("AnswerT", bound=Answer)


class _Node(NamedTuple):
    phases: Sequence[Phases]
    way_out: WayOut
    near: PlantTiming
    least_objective: float


@dataclass
class Branching(Generic[AnswerT]):
    """A depth-first search for the answer with the least objective among those that have no breach."""

    scaled: ScaledPlant
    solve: Callable[[Sequence[Phases], PlantTiming], AnswerT | None]
    """It times phases under their lags, and may start from the timing that it is given."""
    most_work: float
    best: AnswerT | None = None
    on_breach: Callable[[AnswerT, Breach], None] | None = None
    """If given, timings may stop short of the horizon. It is told of each that is broken, with its first breach."""
    is_exhaustive: bool = False
    """Whether no branch was left out. That is a proof only if `solve` misses nothing either."""

    def run(self, phases: Sequence[Phases], guess: PlantTiming, any_will_do: bool = False) -> AnswerT | None:
        """Leap to a first answer, and then go through the branches one by one."""
        root = _Node(phases, (), guess, -inf)
        with counting_work() as work:
            for may_leap in (True, False):
                most_work = self.most_work * (SHARE_FOR_LEAPS if may_leap else 1.0)
                waiting = [root]
                self.is_exhaustive = True
                while waiting and not (self.best and (may_leap or any_will_do)):
                    if work.work_done and (work.work_done > most_work or is_stopped()):
                        break
                    waiting += reversed(self._children(waiting.pop(), may_leap))
                if not waiting:
                    break
                self.is_exhaustive = False
        return self.best

    def _could_win(self, objective: float) -> bool:
        return self.best is None or objective < self.best.objective - COST_TIE * abs(self.best.objective)

    def _children(self, node: _Node, may_leap: bool) -> list[_Node]:
        """Solve a node, and return its branches with the most promising first."""
        if not self._could_win(node.least_objective):
            return []
        phases = restricted(node.phases, node.way_out)
        answer = self.solve(phases, node.near)
        if answer is None or not self._could_win(answer.objective):
            return []
        found = breaches(self.scaled, answer.timing)
        if not found:
            self.best = answer
            return []
        if self.on_breach:
            self.on_breach(answer, found[0])
        else:
            found.sort(key=lambda breach: breach.rule != "pinned")  # a pin moves runs furthest, and would undo the rest
        timed = TimedWork(self.scaled, answer.timing)
        ways = [self._ways_out(phases, timed, breach) for breach in found]
        self.is_exhaustive &= found[0].has_every_way
        if not all(ways) and not self.on_breach:
            return []
        leaps = _leaps([of_breach for of_breach in ways if of_breach]) if may_leap else ()
        return [_Node(phases, way, answer.timing, answer.objective) for way in (*leaps, *ways[0])]

    def _ways_out(self, phases: Sequence[Phases], timed: TimedWork, breach: Breach) -> list[WayOut]:
        """Return the ways out that are not plainly impossible, the nearest first."""

        def is_possible(lag: Lag) -> bool:
            (first, earlier), (second, later) = lag.earlier, lag.later
            is_horizon = earlier == len(phases[first]) and not self.on_breach
            least_earlier = self.scaled.stages[first].uptime if is_horizon else 0.0
            most_later = self.scaled.stages[second].uptime if later else 0.0
            return most_later - least_earlier >= lag.least - INSTANT

        possible = [way for way in breach.ways_out if all(map(is_possible, way))]
        return sorted(possible, key=lambda way: sum(map(timed.shortfall, way)))


def _leaps(ways: Sequence[Sequence[WayOut]]) -> Iterator[WayOut]:
    """Where the nearest ways contradict each other, those that set no deadline seldom do."""
    nearest = [of_breach[0] for of_breach in ways]
    later = [min(of_breach, key=lambda way: any(lag.later.phase == 0 for lag in way)) for of_breach in ways]
    count = len(ways)
    while count >= FEWEST_IN_A_LEAP:
        yield from dict.fromkeys(tuple(lag for way in chosen[:count] for lag in way) for chosen in (nearest, later))
        count //= LEAP_SHRINKAGE
