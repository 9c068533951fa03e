"""How long a stage can keep to some of its schemes before a tank is full or empty."""

from collections.abc import Collection

from psmp.campaign.scaled.constants import ANY
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.solver.lp import LinearProgram, Terms


def longest_stay(scaled: ScaledPlant, number: int, schemes: Collection[int]) -> float:
    """Return a bound on one unbroken stay among these schemes, as time weighted by level.

    It grants the stage the best opening stocks, the best demand and the most helpful other stages.
    """
    program = LinearProgram()
    length = program.column(0.0, 1.0)
    inflows: list[Terms] = [{} for _ in scaled.tanks]
    objective: Terms = {}
    for other, stage in enumerate(scaled.stages):
        modes = stage.modes(ANY)
        if other == number:
            modes = [(scheme, level) for scheme, level in modes if scheme in schemes]
        times = {program.column(): mode for mode in modes}
        # The modes fill the stay, but for any down time in it.
        program.row([length, *times], [1.0] + [-1.0] * len(times), low=0.0, high=1 - stage.uptime)
        for time, (scheme, level) in times.items():
            for tank, rate in stage.flows(scheme, level).items():
                inflows[tank][time] = rate
        if other == number:
            objective = {time: -level for time, (_, level) in times.items()}
            if len(schemes) == 1:
                (only,) = schemes
                program.row(times, [1.0] * len(times), high=stage.run_limits[only].most)
    _limit_stock_changes(program, scaled, length, inflows)
    optimum = program.minimise(objective)
    assert optimum, "lasting no time is always possible"
    return -optimum.objective


def _limit_stock_changes(program: LinearProgram, scaled: ScaledPlant, length: int, inflows: list[Terms]) -> None:
    """No stock can rise or fall by more than its tank's range, plus all the shipments that could help it."""
    delivered = [0.0 for _ in scaled.tanks]
    ordered = [0.0 for _ in scaled.tanks]
    for jumps in scaled.jumps:
        for tank, jump in jumps.items():
            if jump > 0:
                delivered[tank] += jump
            else:
                ordered[tank] -= jump
    for tank, inflow in enumerate(inflows):
        least_outside, most_outside = scaled.outside_range[tank]
        room = scaled.high[tank] - scaled.low[tank]
        program.row([length, *inflow], [least_outside, *inflow.values()], high=room + ordered[tank])
        program.row([length, *inflow], [most_outside, *inflow.values()], low=-room - delivered[tank])
