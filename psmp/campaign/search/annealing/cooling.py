"""The cooling schedule: the kernel's parameters at each point of a cooling, a repair or a quench."""

from math import exp, inf, sqrt
from typing import NamedTuple

from psmp.campaign.search.annealing.kernel.arrays import StepParams
from psmp.campaign.search.annealing.params import ANNEALING, REPAIR, Ramp
from psmp.solver.compiled.records import Floats

NEGLIGIBLE_COST = 1e-9


class CostScale(NamedTuple):
    """The sizes of the costs in a schedule of this plant, in the scaled plant's unit."""

    runs: int
    hot: float = 1.0
    """The cost of the decisions that matter most."""
    cold: float = 1.0
    """The cost of the decisions that matter least."""
    dearest: float = 1.0
    """The most that one run can save by violating a limit."""
    priced: float = 0.0
    """This goes from 0, where stock costs nothing, to 1, where it costs at least as much as change-overs."""

    @classmethod
    def of(cls, changeover_costs: Floats, stock_cost: float) -> "CostScale":
        """Measure a schedule by what each of its runs pays for its change-over, and what all its stock costs."""
        runs, paid = max(len(changeover_costs), 1), float(changeover_costs.sum())
        if paid + stock_cost < NEGLIGIBLE_COST:
            return cls(runs)
        # Where a few change-overs are far dearer than most, the mean by cost is far above the mean by count.
        mean_by_cost = float((changeover_costs**2).sum()) / (paid or 1.0)
        mean_by_count = paid / runs
        stock = ANNEALING.stock_heat * stock_cost / runs
        return cls(
            runs=runs,
            hot=mean_by_cost + stock,
            cold=max(sqrt(mean_by_cost * mean_by_count), stock / ANNEALING.stock_hot_to_cold),
            dearest=max(float(changeover_costs.max(initial=0.0)), mean_by_cost + stock, 1.0),
            priced=min(2 * stock_cost / (stock_cost + paid), 1.0),
        )


def cooling_step(scale: CostScale, progress: float) -> StepParams:
    """Return the parameters of a cooling that has got this far, from 0 to 1."""
    params = ANNEALING
    cooled = min(progress / (1 - params.settling_share), 1.0)
    settled = min(max(progress - 1 + params.settling_share, 0.0) / params.settling_share, 1.0)

    first = scale.hot * Ramp(params.temperature.first, params.priced_temperature.first).at(scale.priced)
    last = scale.cold * Ramp(params.temperature.last, params.priced_temperature.last).at(scale.priced)
    settling_factor = Ramp(params.settled_temperature, params.priced_settled_temperature).at(scale.priced) ** settled
    fineness = settling_factor / params.settled_temperature**settled

    # A weight rises while its limit is violated and falls otherwise. It is steady at this share of violations.
    violated_share = params.violated_share.at(cooled) * (1 - settled) ** 2
    pace = params.settling_weight_pace if settled else params.weight_pace.at(cooled)
    return StepParams(
        temperature=Ramp(first, last).at(cooled) * settling_factor,
        weight_rise=exp(pace * (1 - violated_share)),
        weight_fall=exp(-pace * violated_share),
        least_weight=scale.dearest * params.least_weight.at(cooled) * params.settled_weight ** (settled**2),
        most_weight=scale.dearest * params.most_weight.at(cooled) * params.settled_weight**settled,
        aiming_chance=params.aiming_chance + params.settled_extra_aiming * settled,
        repair_chance=params.repair_chance,
        assumed_penalty_drop=scale.hot * params.assumed_penalty_drop * params.settled_weight**settled,
        restart_penalty=scale.cold * params.restart_penalty * fineness,
        screening_leeway=scale.hot * params.screening_leeway,
        fineness=fineness,
        moves_per_update=int(params.moves_per_run * max(scale.runs, params.least_runs)),
    )


def repair_step(scale: CostScale, progress: float, temperature: float = REPAIR.temperature) -> StepParams:
    """Return the parameters for finding any valid schedule."""
    least_weight = min(REPAIR.least_weight * REPAIR.least_weight_growth**progress, REPAIR.most_weight)
    most_weight = REPAIR.most_weight * REPAIR.most_weight_growth**progress
    return _aimed_at_violations(scale)._replace(
        temperature=scale.cold * temperature,
        least_weight=scale.dearest * least_weight,
        most_weight=scale.dearest * most_weight,
        weight_rise=REPAIR.weight_rise,
        weight_fall=REPAIR.weight_fall,
    )


def quench_step(scale: CostScale, progress: float) -> StepParams:
    """Return the parameters for making a schedule valid with as little change as will do."""
    step = _aimed_at_violations(scale)
    temperature = REPAIR.quench_temperature * REPAIR.quench_temperature_growth**progress
    least_weight = REPAIR.quench_least_weight * REPAIR.least_weight_growth**progress
    fineness = REPAIR.quench_fineness**progress
    return step._replace(
        temperature=scale.cold * temperature,
        least_weight=scale.dearest * least_weight,
        most_weight=scale.dearest * (REPAIR.quench_weight_range * least_weight),
        weight_rise=REPAIR.quench_weight_rise,
        weight_fall=1.0,
        fineness=fineness,
        restart_penalty=step.restart_penalty * fineness,
    )


def _aimed_at_violations(scale: CostScale) -> StepParams:
    """Return what repairs and quenches share: most moves go to the violated limits, whose weights soon rise."""
    return cooling_step(scale, 0.0)._replace(
        aiming_chance=REPAIR.aiming_chance,
        repair_chance=REPAIR.repair_chance,
        assumed_penalty_drop=inf,
        moves_per_update=max(scale.runs, REPAIR.least_moves_per_update),
    )
