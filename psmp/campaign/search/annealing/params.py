"""The annealer's tuning numbers, but for those that are compiled into the kernel (`kernel/params.py`).

They were tuned on the plants of docs/benchmarks.md together; none is chosen for one plant. Temperatures and weights are
multiples of the costs that a schedule of the plant really pays, which `CostScale` holds.
"""

from typing import NamedTuple


class Ramp(NamedTuple):
    """A value that goes geometrically from `first` to `last`."""

    first: float
    last: float

    def at(self, share: float) -> float:
        return float(self.first * (self.last / self.first) ** share)


class AnnealingParams(NamedTuple):
    """How a cooling lowers the temperature and raises the limits' weights. Its last part is the *settling*."""

    temperature: Ramp = Ramp(0.32, 0.1)
    """The first temperature in `CostScale.hot`, and the one at which settling begins in `CostScale.cold`."""
    priced_temperature: Ramp = Ramp(0.25, 0.12)
    """The same, where stock costs as much as change-overs do."""
    stock_heat: float = 0.5
    """This share of the stock cost per run adds to `CostScale.hot`."""
    stock_hot_to_cold: float = 10.0
    """`CostScale.cold` is at least that addition, divided by this."""
    violated_share: Ramp = Ramp(0.3, 0.15)
    """A limit is violated for this share of the time, unless its weight is at an end of its range."""
    weight_pace: Ramp = Ramp(0.08, 0.03)
    """How fast weights change: the logarithm of `weight_rise / weight_fall`."""
    least_weight: Ramp = Ramp(0.7, 2.0)
    """The floor of a limit's weight, in `CostScale.dearest`."""
    most_weight: Ramp = Ramp(3.0, 24.0)
    """The ceiling of a limit's weight, in `CostScale.dearest`."""
    aiming_chance: float = 0.2
    """The chance that a move is aimed at a violated limit."""
    repair_chance: float = 0.3
    """The chance that an aimed move is a REPAIR."""
    assumed_penalty_drop: float = 2.0
    """The most that an aimed move is assumed to lower the penalty by, in `CostScale.hot`."""
    restart_penalty: float = 0.04
    """The charge on a restart or change of level that costs nothing, in `CostScale.cold`."""
    screening_leeway: float = 0.2
    """What a screened move may seem too dear by, in `CostScale.hot`."""
    moves_per_run: float = 12.0
    """So many moves are made for each run between two penalty updates."""
    least_runs: int = 10
    """For that, a smaller schedule counts as having so many runs."""
    settling_share: float = 0.12
    """In this last share of a cooling, the limits are enforced ever more strictly."""
    settled_temperature: float = 0.2
    """Settling lowers the temperature by this factor."""
    priced_settled_temperature: float = 0.01
    """The same, where stock is priced. Its cost feels every small change, so the end is colder."""
    settled_weight: float = 100.0
    """Settling raises the weights' floor and ceiling by this factor."""
    settling_weight_pace: float = 0.1
    """This takes the place of `weight_pace` while settling."""
    settled_extra_aiming: float = 0.3
    """Settling adds this to `aiming_chance`."""


class RepairParams(NamedTuple):
    """How a schedule is forced to keep the limits. A *repair* looks for any valid schedule; a *quench* for a near one.

    Temperatures are in `CostScale.cold`, and weights in `CostScale.dearest`. A growth is the factor by which a value
    has changed at the end.
    """

    aiming_chance: float = 0.7
    """The chance that a move is aimed at a violated limit."""
    repair_chance: float = 0.5
    """The chance that an aimed move is a REPAIR."""
    least_moves_per_update: int = 30
    """Penalties are updated after one move for each run, but no more often than this."""
    temperature: float = 0.1
    """The temperature while a first guess is repaired."""
    temperature_after_cooling: float = 0.03
    """The temperature while a cooled schedule is repaired."""
    least_weight: float = 20.0
    """The first floor of the weights. A large plant keeps all its limits at once only if none is cheap to violate."""
    least_weight_growth: float = 1000.0
    """The floor grows by this factor, in a repair and in a quench. In a repair it stops at `most_weight`."""
    most_weight: float = 1e4
    """The first ceiling of the weights."""
    most_weight_growth: float = 10.0
    """The ceiling grows by this factor."""
    weight_rise: float = 1.1
    """The factor on the weight of a violated limit, at each penalty update."""
    weight_fall: float = 0.995
    """The factor on the weight of a limit that is kept."""
    quench_temperature: float = 0.04
    """The first temperature of a quench."""
    quench_temperature_growth: float = 0.03
    """A quench lowers the temperature by this factor."""
    quench_least_weight: float = 10.0
    """The first floor of the weights in a quench."""
    quench_weight_range: float = 100.0
    """In a quench the ceiling is so many times the floor."""
    quench_weight_rise: float = 1.2
    """This takes the place of `weight_rise` in a quench, where no weight falls."""
    quench_fineness: float = 0.1
    """A quench shrinks the smallest moves by this factor."""


class BudgetingParams(NamedTuple):
    """How the budget is spent on repairs, coolings and quenches."""

    # The search for a first valid schedule.
    first_patience: int = 16
    """So many rounds of repair are made before other first guesses are tried."""
    falling_rounds: int = 5
    falling_share: float = 0.7
    """More rounds follow for as long as the last `falling_rounds` have cut the violation to this share."""
    patience_growth: float = 4 / 3
    """Each new set of first guesses gets so many times the rounds."""
    repair_moves: int = 60
    """A round of repair makes so many moves for each run."""
    least_repaired_runs: int = 25
    """For that, a smaller first guess counts as having so many runs."""
    second_guess_cycles: float = 1.5
    """At first, every other chain has so many times the usual cycles."""
    cycle_doublings: tuple[float, float] = (-0.7, 2.0)
    """Later guesses have the usual cycles, doubled a number of times that is drawn from this range."""
    gentle_search: tuple[float, float] = (0.3, 0.9)
    """Between these shares of the budget, coolings take turns with repairs."""
    gentle_share: float = 0.15
    """Each of those coolings takes this share of the budget."""
    mendable_violation: float = 1.0
    """With no schedule yet, the LP tries to mend one that violates its limits by fewer lots than this."""

    # Planning the coolings.
    annealing_share: float = 0.97
    """Coolings end at this share of the budget. The rest is for repairs and the LP."""
    least_cooling_share: float = 0.02
    """No cooling is begun with less than this share of the budget."""
    least_planned_share: float = 0.002
    """A cooling whose time is already up is still planned for this share."""
    moves_per_cooling: float = 400_000
    """With more moves than this for each run, two coolings do better than one."""
    tiny_plant_runs: int = 20
    """A plant with fewer runs needs fewer moves for each, in proportion."""
    most_coolings: int = 8
    """No more coolings than this are planned at a time."""
    warm_start: float = 0.55
    """A cooling from the user's schedule begins this far cooled."""
    cold_start: float = 0.9
    """Every other cooling of a plant with priced stock begins this far cooled."""
    cold_start_cycles: float = 1.5
    """Its first guess has so many times the cycles of the last leading chain."""

    # One cooling.
    rounds: int = 45
    """A cooling has so many rounds. After each, the worst chains give way to copies of the best."""
    steps: int = 5
    """A round has so many steps, each with its own parameters."""
    reserved_moves: int = 250
    """So many moves for each run are kept for the repairs after a cooling."""
    most_reserved_share: float = 0.15
    """But they take no more than this share of the cooling."""
    quench_after_rounds: tuple[int, ...] = (9, 24)
    """Quenches after these rounds give a search that is stopped half way more to show than its first schedule."""
    quench_share: float = 0.015
    """Each of those takes this share of the cooling."""
    failed_quench_share: float = 0.5
    """A quench has failed if it leaves this share of the violation."""
    failed_quench_violation: float = 0.2
    """It must also leave so many lots."""
    cycle_growth: float = 1.3
    """After a failed quench, first guesses have so many times the cycles."""
    most_cycle_growth: float = 2.5
    """A cooling is begun afresh for that reason only until the cycles have grown by this factor."""

    # After a cooling.
    promising_margin: float = 0.3
    """A chain is worth making valid if it beats the best schedule by this much, in `CostScale.cold`."""
    last_quench_share: float = 0.005
    """The last quench takes this share of the budget, and each round of repair no more."""
    most_repairs: int = 30
    """So many rounds of repair may follow."""
    overtime_share: float = 0.08
    """They may overrun the cooling by this share of the budget."""
    confirming_share: float = 0.003
    """A cooling confirms the best cost if it ends within this share of it."""


class PopulationParams(NamedTuple):
    """How many chains there are, what they start from, and how they are selected."""

    moves_per_chain: float = 80.0
    """A chain needs so many moves times the square of its runs. A large plant gains more from long chains than many."""
    least_runs: int = 60
    """A smaller plant gets no more chains than one with so many runs."""
    most_chains: int = 56
    """The population is no larger, but for rounding up to a multiple of the cores."""
    replaced_one_in: int = 4
    """After each round, one in so many chains gives way to a copy of a better one."""
    unranked_share: float = 0.4
    """This first share of a round does not count for a chain's rank, as it has yet to part from its copies."""
    cycle_shares: tuple[float, float] = (0.55, 0.9)
    """The chains' cycles are spread over this range, since a cheap schedule has fewer than the first valid one."""
    kept_cycles: float = 0.8
    """A hot cooling has at least this share of the cycles of the last leading chain."""
    priced_cycles: float = 16
    """A first guess for priced stock follows the plan closely, as the search is slow to find its choice of lines."""
    moves_to_merge: int = 10_000
    """But it has no more runs than the cooling can merge, at so many moves for each."""
    windows_per_cycle: int = 3
    """Limits are priced separately in so many windows of each cycle."""
    first_weight: float = 2.0
    """Every penalty weight starts at this."""
    lots_per_use: float = 0.1
    """An overload as long as a typical use weighs so many lots. If it weighed more, runs could not pass each other."""
    use_if_unknown: float = 0.02
    """A typical use lasts this share of the horizon, if the first guess has none."""
    pin_weight: float = 300.0
    """An uncovered pin weighs so many times as much as an overload."""


class RoundParams(NamedTuple):
    """How a round shares its work between the chains and the LPs, and how its pace is measured."""

    moves_per_work_unit: int = 1000
    """A unit of the work limit is so many moves, or one small LP."""
    first_pace: float = 4e5
    """A core is assumed to make so many moves a second, until that has been measured."""
    most_pace_drop: float = 0.8
    """One slow round lowers the assumed pace by at most this factor."""
    most_pace_excess: float = 3.0
    """But the assumed pace is never more than so many times the last one measured."""
    polished_within: float = 1.05
    """The LP polishes a chain's best schedule if that costs less than so many times the best of all."""
    nearly_proved_gap: float = 0.02
    """Below this gap it does so after each round, since the proof may lack only that."""
    near_miss_violation: float = 0.1
    """A schedule that violates its limits by fewer typical lots than this is a near miss, which the LP may mend."""
    near_miss_gain: float = 1e-4
    """A near miss must beat the best cost by this share."""
    most_near_misses: int = 2
    """No more near misses than this are mended in a round."""
    mending_share: float = 0.06
    """Near misses get at most this share of the work."""
    most_segments_pooled_at_once: int = 60
    """A larger schedule waits as a snapshot until the end of a cooling."""
    bounding_share: float = 0.08
    """The lower bounds get this share of the work."""
    least_proof_share: float = 0.01
    """After them, the exact search gets at least this share."""
    promising_gap: float = 0.06
    """Below this gap a proof may be within reach."""
    promising_proof_share: float = 0.25
    """The exact search then gets this much more."""
    confirmed_proof_share: float = 0.15
    """It gets this much more for each cooling that has confirmed the best cost."""
    most_proof_share_of_a_core: float = 0.9
    """It runs in one thread, and keeps that busy for at most this share of a round."""


class FirstGuessParams(NamedTuple):
    """How the LP relaxation's plan is laid out in cycles."""

    tank_swing: float = 0.7
    """One run should fill or empty at most this share of a tank."""
    fitting_share: float = 0.75
    """There are enough cycles for that to hold for this share of the schemes."""
    least_room: float = 1e-3
    """A tank with less room counts as having this much."""
    most_runs: int = 3000
    """No stage gets more runs than this."""
    most_obligatory_share: float = 0.7
    """Change-overs and least run lengths together take at most this share of a stage's time."""
    most_changeover_share: float = 0.3
    """Change-overs alone take at most this share."""
    forbidden_cost: float = 20.0
    """In the tour round a stage's schemes, no change-over costs more than so many typical ones."""
    tour_tries_per_scheme: int = 60
    """Each improvement of a tour is the best of so many random exchanges for each scheme."""
    most_tour_tries: int = 1500
    """But it is the best of no more than this in all."""
    most_tour_exchanges: int = 60
    """A tour is improved at most so many times."""


class BarringParams(NamedTuple):
    """People write a huge cost for "never". These numbers say when a change-over's cost is taken to mean that."""

    least_cost: float = 30.0
    """It is above so many typical costs."""
    least_jump: float = 8.0
    """It is above so many times the next cheaper change-over."""
    reachable_share: float = 0.75
    """Without such change-overs, the stage can still go round this share of its products."""


ANNEALING = AnnealingParams()
REPAIR = RepairParams()
BUDGETING = BudgetingParams()
POPULATION = PopulationParams()
ROUNDS = RoundParams()
FIRST_GUESS = FirstGuessParams()
BARRING = BarringParams()
