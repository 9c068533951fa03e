"""The judge: it opens and shuts every pump through a common cycle, and follows both hold-ups exactly."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, nan

from psmp.report.table import counted
from psmp.studies.exact import exact
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.problem import Parallel, Vessel
from psmp.studies.study import Verdict

ROUNDING = Fraction(1, 10**12)  # of a tank's volume, which the answer gives as a decimal


@dataclass(frozen=True)
class Pumping:
    """A flow into a tank, or out of it if negative, that comes again every cycle."""

    start: Fraction
    duration: Fraction
    cycle: Fraction
    rate: Fraction


@dataclass(frozen=True)
class Course:
    """A tank's gain since time 0, at each moment when a pump starts or stops. Whole numbers keep it exact and quick."""

    ticks: list[int]
    gains: list[int]
    tick: Fraction
    drop: Fraction

    @property
    def lowest(self) -> Fraction:
        return min(self.gains) * self.drop

    @property
    def highest(self) -> Fraction:
        return max(self.gains) * self.drop


def simulate(steady: Fraction, pumpings: Sequence[Pumping], until: Fraction, from_cold: bool = False) -> Course:
    """Unless the plant starts from cold, batches of earlier cycles are under way at time 0."""
    times = [until, *(time for each in pumpings for time in (each.start, each.duration, each.cycle))]
    per_time = lcm(*(time.denominator for time in times))
    per_rate = lcm(steady.denominator, *(each.rate.denominator for each in pumpings))
    end = int(until * per_time)
    switches = Counter({0: int(steady * per_rate), end: 0})
    for each in pumpings:
        start, duration, cycle = (int(time * per_time) for time in (each.start, each.duration, each.cycle))
        rate = int(each.rate * per_rate)
        for opens in range(start if from_cold else start % cycle - cycle, end, cycle):
            switches[max(opens, 0)] += rate
            switches[min(max(opens + duration, 0), end)] -= rate
    ticks, gains, flow, gain, before = sorted(switches), [], 0, 0, 0
    for tick in ticks:
        gain += flow * (tick - before)
        flow, before = flow + switches[tick], tick
        gains.append(gain)
    return Course(ticks, gains, Fraction(1, per_time), Fraction(1, per_time * per_rate))


def phased(problem: Parallel, answer: Phasing) -> list[tuple[Vessel, Fraction]]:
    phases = [exact(phase) for name in problem.batch_units for phase in answer.phases[name]]
    return [(vessel, phase % vessel.cycle) for vessel, phase in zip(problem.vessels, phases, strict=True)]


def courses(problem: Parallel, answer: Phasing, until: Fraction, from_cold: bool = False) -> tuple[Course, Course]:
    """Of the feed tank and the product tank."""
    drawn, delivered = [], []
    for unit, phase in phased(problem, answer):
        drawn.append(Pumping(phase, unit.filling, unit.cycle, -unit.size / unit.filling))
        done = phase + unit.filling + unit.processing
        delivered.append(Pumping(done, unit.discharging, unit.cycle, unit.size / unit.discharging))
    return simulate(problem.rate, drawn, until, from_cold), simulate(-problem.rate, delivered, until, from_cold)


def check(problem: Parallel, answer: Phasing) -> Verdict:
    if faults := [problem.excess] if problem.excess else list(_count_faults(problem, answer)):
        return Verdict(nan, faults)
    for unit, phase in phased(problem, answer):
        if unit.phase is not None and phase != unit.phase % unit.cycle:
            faults.append(f"unit {unit.name} has phase {float(phase):g}, but is given {float(unit.phase):g}")
    feed, product = courses(problem, answer, problem.common_cycle)
    faults += _tank_faults("feed tank", answer.feed_tank, feed)
    faults += _tank_faults("product tank", answer.product_tank, product)
    weights = problem.weights
    return Verdict(
        weights.feed_tank * answer.feed_tank.volume + weights.product_tank * answer.product_tank.volume, faults
    )


def _count_faults(problem: Parallel, answer: Phasing) -> Iterator[str]:
    for name in answer.phases:
        if name not in problem.batch_units:
            yield f"there is no batch unit {name}"
    for name, unit in problem.batch_units.items():
        if (count := len(answer.phases.get(name, ()))) != unit.count:
            yield f"unit {name} has {counted(count, 'phase')}, but its count is {unit.count}"


def _tank_faults(name: str, tank: Tank, course: Course) -> Iterator[str]:
    slack = (course.highest - course.lowest) * ROUNDING
    lowest, highest = exact(tank.initial) + course.lowest, exact(tank.initial) + course.highest

    def when(gain: int) -> str:
        return f"{float(course.ticks[course.gains.index(gain)] * course.tick):g}"

    if course.gains[-1]:
        yield f"the {name} does not end the common cycle as it began it"
    if lowest < -slack:
        yield f"the {name} runs dry: it is {float(-lowest):.6g} short at time {when(min(course.gains))}"
    if (over := highest - exact(tank.volume)) > slack:
        yield f"the {name} overflows by {float(over):.6g} at time {when(max(course.gains))}"
