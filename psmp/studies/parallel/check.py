"""The check of parallel units: it switches every pump through a common cycle, and follows both hold-ups exactly."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, nan
from typing import NamedTuple

from psmp.report.table import counted
from psmp.studies.exact import exact
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.problem import Parallel, Vessel
from psmp.studies.study import Verdict

VOLUME_TOLERANCE = Fraction(1, 10**12)
"""A tank may be too small by this share, since the answer gives its volume as a decimal."""


@dataclass(frozen=True)
class PumpCycle:
    """A pump that runs once in every cycle. Its rate is positive into the tank, and negative out of it."""

    start: Fraction
    duration: Fraction
    cycle: Fraction
    rate: Fraction


@dataclass(frozen=True)
class Profile:
    """A tank's gain since time 0, at each time when a pump starts or stops. Whole numbers keep it exact and quick."""

    ticks: list[int]
    gains: list[int]
    time_per_tick: Fraction
    amount_per_gain: Fraction

    @property
    def lowest(self) -> Fraction:
        return min(self.gains) * self.amount_per_gain

    @property
    def highest(self) -> Fraction:
        return max(self.gains) * self.amount_per_gain

    def first_time_of(self, gain: int) -> float:
        return float(self.ticks[self.gains.index(gain)] * self.time_per_tick)


class TankProfiles(NamedTuple):
    feed: Profile
    product: Profile


def check(problem: Parallel, answer: Phasing) -> Verdict:
    if refusal := problem.why_cycle_is_too_long():
        return Verdict(nan, [refusal])
    if faults := list(_count_faults(problem, answer)):
        return Verdict(nan, faults)
    for unit, phase in units_with_phases(problem, answer):
        if unit.phase is not None and phase != unit.phase % unit.cycle:
            faults.append(f"unit {unit.name} has phase {float(phase):g}, but is given {float(unit.phase):g}")
    profiles = simulate(problem, answer, until=problem.common_cycle)
    faults += _tank_faults("feed tank", answer.feed_tank, profiles.feed)
    faults += _tank_faults("product tank", answer.product_tank, profiles.product)
    weights = problem.weights
    volume = weights.feed_tank * answer.feed_tank.volume + weights.product_tank * answer.product_tank.volume
    return Verdict(volume, faults)


def units_with_phases(problem: Parallel, answer: Phasing) -> list[tuple[Vessel, Fraction]]:
    """Return each unit with the time in its first cycle at which it starts to fill."""
    phases = [exact(phase) for entry in problem.batch_units for phase in answer.phases[entry]]
    return [(vessel, phase % vessel.cycle) for vessel, phase in zip(problem.vessels, phases, strict=True)]


def simulate(problem: Parallel, answer: Phasing, until: Fraction, *, from_empty: bool = False) -> TankProfiles:
    """Follow both tanks from time 0. Unless the plant starts empty, batches of earlier cycles are under way then."""
    fillings, discharges = [], []
    for unit, phase in units_with_phases(problem, answer):
        fillings.append(PumpCycle(phase, unit.filling, unit.cycle, rate=-unit.size / unit.filling))
        processed = phase + unit.filling + unit.processing
        discharges.append(PumpCycle(processed, unit.discharging, unit.cycle, rate=unit.size / unit.discharging))
    return TankProfiles(
        feed=_profile(problem.rate, fillings, until, from_empty),
        product=_profile(-problem.rate, discharges, until, from_empty),
    )


def _profile(steady_rate: Fraction, pumps: Sequence[PumpCycle], until: Fraction, from_empty: bool) -> Profile:
    times = [time for pump in pumps for time in (pump.start, pump.duration, pump.cycle)]
    time_scale = lcm(until.denominator, *(time.denominator for time in times))
    rate_scale = lcm(steady_rate.denominator, *(pump.rate.denominator for pump in pumps))
    end = int(until * time_scale)

    rate_changes = Counter({0: int(steady_rate * rate_scale), end: 0})
    for pump in pumps:
        start, duration, cycle = (int(time * time_scale) for time in (pump.start, pump.duration, pump.cycle))
        rate = int(pump.rate * rate_scale)
        first_start = start if from_empty else start % cycle - cycle
        for opens in range(first_start, end, cycle):
            rate_changes[max(opens, 0)] += rate
            rate_changes[min(max(opens + duration, 0), end)] -= rate

    ticks = sorted(rate_changes)
    gains = []
    net_rate = gain = previous_tick = 0
    for tick in ticks:
        gain += net_rate * (tick - previous_tick)
        gains.append(gain)
        net_rate += rate_changes[tick]
        previous_tick = tick
    return Profile(ticks, gains, Fraction(1, time_scale), Fraction(1, time_scale * rate_scale))


def _count_faults(problem: Parallel, answer: Phasing) -> Iterator[str]:
    for name in answer.phases:
        if name not in problem.batch_units:
            yield f"there is no batch unit {name}"
    for name, unit in problem.batch_units.items():
        count = len(answer.phases.get(name, ()))
        if count != unit.count:
            yield f"unit {name} has {counted(count, 'phase')}, but its count is {unit.count}"


def _tank_faults(name: str, tank: Tank, profile: Profile) -> Iterator[str]:
    tolerance = (profile.highest - profile.lowest) * VOLUME_TOLERANCE
    shortage = -(exact(tank.initial) + profile.lowest)
    overflow = exact(tank.initial) + profile.highest - exact(tank.volume)
    if profile.gains[-1]:
        yield f"the {name} does not end the common cycle as it began it"
    if shortage > tolerance:
        time = profile.first_time_of(min(profile.gains))
        yield f"the {name} runs dry: it is {float(shortage):.6g} short at time {time:g}"
    if overflow > tolerance:
        time = profile.first_time_of(max(profile.gains))
        yield f"the {name} overflows by {float(overflow):.6g} at time {time:g}"
