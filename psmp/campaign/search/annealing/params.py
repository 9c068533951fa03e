"""How the annealer is cooled, and pressed to keep the limits.

The numbers were tuned on the plants of docs/benchmarks.md together; none is chosen for one plant. Temperatures and
weights are multiples of the costs that a schedule of the plant really pays, which `Scale` holds.
"""

from dataclasses import dataclass
from math import exp, inf, sqrt
from typing import NamedTuple

from psmp.campaign.search.annealing.kernel.arrays import Floats


class AnnealingParams(NamedTuple):
    """What the kernel goes by for one step. The fields are those of `arrays.PARAMS`."""

    temperature: float
    rise: float
    """The factor on the weight of a broken limit, at each penalty update."""
    fall: float
    """The same for a limit that is kept."""
    least_weight: float
    most_weight: float
    slight: float
    """In typical lots. The weight of a smaller excess may pass `most_weight` by as many times as it is smaller."""
    focus: float
    """The chance that a move is aimed at a broken limit."""
    repairing: float
    """The chance that such a move is a REPAIR."""
    most_gain: float
    """The penalty that an aimed move is trusted to shed; any other, a tenth of that."""
    start_charge: float
    """On each restart or change of level that is free, since those would shred the runs."""
    leeway: float
    """What a move may seem too dear by, before other runs have made way for it."""
    fineness: float
    """It scales the smallest amount of time that a move passes."""
    linking: float
    """The chance that the stage which supplies a run, or uses its output, makes the same move."""
    following: float
    """The chance that such a stage moves its work along with output that has moved."""
    cutting: float
    """The chance that runs in the way are shortened rather than pushed."""
    unseen_hope: float
    """The share of their penalty that the tanks not yet replayed are trusted to shed."""
    stock_hope: float
    """The stock cost that a move is trusted to shed, in means per run."""
    tries: float
    """The most places that are compared for a new run."""
    moves_per_update: int
    updates: int = 1


@dataclass
class Tuning:
    """A pair is the value at the start and at the end of a cooling."""

    temperature: tuple[float, float] = (0.32, 0.1)
    priced_temperature: tuple[float, float] = (0.25, 0.12)
    """Where stock costs as much as change-overs do. Its cost feels every small change, so the end is colder."""
    stock_heat: float = 0.5
    """The share of the stock cost per run that adds to the first temperature."""
    settling: float = 0.12
    """The last share of a cooling, in which the limits are enforced ever more strictly."""
    settled: float = 0.2
    """The factor on the temperature during that."""
    priced_settled: float = 0.01
    broken: tuple[float, float] = (0.3, 0.15)
    """The share of the time for which a limit is broken, unless its weight is at an end of its range."""
    pace: tuple[float, float] = (0.08, 0.03)
    """How fast weights change."""
    least_weight: tuple[float, float] = (0.7, 2.0)
    most_weight: tuple[float, float] = (3.0, 24.0)
    slight: float = 0.1
    focus: float = 0.2
    repairing: float = 0.3
    most_gain: float = 2.0
    start_charge: float = 0.04
    leeway: float = 0.2
    linking: float = 0.35
    following: float = 0.3
    cutting: float = 0.3
    unseen_hope: float = 0.1
    stock_hope: float = 1e3
    tries: float = 6.0
    moves_per_run: float = 12.0
    """Between two penalty updates."""
    moves_per_chain: float = 80.0
    """Times the square of the runs. Choosing among chains does less for a large plant than longer chains do."""
    moves_per_cooling: float = 400_000
    """For each run. With more, two coolings do better than one."""
    priced_cycles: float = 16
    """A first guess for priced stock follows the plan closely, as the search is slow to find its choice of lines."""
    stretches: int = 3
    """Of each cycle, in which limits are priced apart."""


TUNING = Tuning()


class Scale(NamedTuple):
    """The sizes of things in a schedule of this plant. Costs are in the scaled plant's unit."""

    runs: int
    hot: float = 1.0
    """The cost of the decisions that matter most."""
    cold: float = 1.0
    """The cost of those that matter least."""
    dearest: float = 1.0
    """The most that one run can save by breaking a limit."""
    priced: float = 0.0
    """From 0, where stock costs nothing, to 1 where it costs at least as much as change-overs."""

    @classmethod
    def of(cls, changeovers: Floats, stock_cost: float) -> "Scale":
        """From what each run of a schedule pays for its change-over, and what all its stock costs."""
        runs, paid = max(len(changeovers), 1), float(changeovers.sum())
        if paid + stock_cost < 1e-9:
            return cls(runs)
        # Where a few change-overs are far dearer than most, the mean by cost is far above the mean by count.
        by_cost, by_count = float((changeovers**2).sum()) / (paid or 1.0), paid / runs
        stock = TUNING.stock_heat * stock_cost / runs
        return cls(
            runs=runs,
            hot=by_cost + stock,
            cold=max(sqrt(by_cost * by_count), stock / 10),
            dearest=max(float(changeovers.max(initial=0.0)), by_cost + stock, 1.0),
            priced=min(2 * stock_cost / (stock_cost + paid), 1.0),
        )


def _between(ends: tuple[float, float], share: float) -> float:
    """Geometrically."""
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def cooling(scale: Scale, progress: float) -> AnnealingParams:
    """A limit's weight rises while it is broken and falls otherwise, which keeps it broken a set share of the time."""
    tuning = TUNING
    cooled = min(progress / (1 - tuning.settling), 1.0)
    settled = min(max(progress - 1 + tuning.settling, 0.0) / tuning.settling, 1.0)
    first, last = (
        _between(pair, scale.priced) for pair in zip(tuning.temperature, tuning.priced_temperature, strict=True)
    )
    chill = _between((tuning.settled, tuning.priced_settled), scale.priced) ** settled
    temperature = _between((first * scale.hot, last * scale.cold), cooled) * chill
    broken = _between(tuning.broken, cooled) * (1 - settled) ** 2
    pace = 0.1 if settled else _between(tuning.pace, cooled)
    fineness = chill / tuning.settled**settled
    return AnnealingParams(
        temperature=temperature,
        rise=exp(pace * (1 - broken)),
        fall=exp(-pace * broken),
        least_weight=scale.dearest * _between(tuning.least_weight, cooled) * 100 ** (settled**2),
        most_weight=scale.dearest * _between(tuning.most_weight, cooled) * 100**settled,
        slight=tuning.slight,
        focus=tuning.focus + 0.3 * settled,
        repairing=tuning.repairing,
        most_gain=scale.hot * tuning.most_gain * 100**settled,
        start_charge=scale.cold * tuning.start_charge * fineness,
        leeway=scale.hot * tuning.leeway,
        fineness=fineness,
        linking=tuning.linking,
        following=tuning.following,
        cutting=tuning.cutting,
        unseen_hope=tuning.unseen_hope,
        stock_hope=tuning.stock_hope,
        tries=tuning.tries,
        moves_per_update=int(tuning.moves_per_run * max(scale.runs, 10)),
    )


def _pressing(scale: Scale, temperature: float, least: float, most: float) -> AnnealingParams:
    """Most moves go to the broken limits, whose weights soon rise until they give way."""
    return cooling(scale, 0.0)._replace(
        temperature=scale.cold * temperature,
        least_weight=scale.dearest * least,
        most_weight=scale.dearest * most,
        focus=0.7,
        repairing=0.5,
        most_gain=inf,
        moves_per_update=max(scale.runs, 30),
    )


def repairing(scale: Scale, progress: float) -> AnnealingParams:
    """For finding any valid schedule. A large plant keeps all its limits at once only if none is cheap to break."""
    params = _pressing(scale, temperature=0.1, least=min(20.0 * 1000**progress, 1e4), most=1e4 * 10**progress)
    return params._replace(rise=1.1, fall=0.995)


def quenching(scale: Scale, progress: float) -> AnnealingParams:
    """For making a schedule valid with as little change as will do."""
    least, fineness = 10.0 * 1000**progress, 0.1**progress
    params = _pressing(scale, temperature=0.04 * 0.03**progress, least=least, most=100 * least)
    return params._replace(rise=1.2, fall=1.0, fineness=fineness, start_charge=params.start_charge * fineness)
