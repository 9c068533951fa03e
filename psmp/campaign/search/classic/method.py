"""The classic method for a whole plant: stage by stage, from the last to the first."""

from collections.abc import Iterator
from itertools import islice

from psmp.campaign.model.plant import STATE_KEYS, Plant
from psmp.campaign.model.schedule import Diagnosis, Outcome, Proposal, Sequences
from psmp.campaign.search.classic.single_stage import stage_alone
from psmp.campaign.search.classic.stage_search import Keep, StageSearch
from psmp.campaign.search.lp.line import Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.recovery import recovering
from psmp.errors import PsmpError
from psmp.solver.budget import Budget

PRICES = ("holding_cost", "safety_cost")
WAIVERS = ("backlog_cost", "shortfall_cost")  # these lift a limit even when they are 0
MOST_NAMED = 6
MOST_SEARCHES = 300  # falling back through W candidates on each of K stages could take W^K


class _OutOfTimeError(Exception):
    pass


def rules_beyond_classic(plant: Plant) -> list[str]:
    """The keys in use that a method which only ever asks how long a stage can keep running has no answer to."""
    used = {
        "orders": plant.orders,
        "deliveries": plant.deliveries,
        **{f"tanks.{name}.final": tank.final and tank.final > tank.min for name, tank in plant.tanks.items()},
        "stores": plant.stores,
        **{f"tanks.{name}.{key}": getattr(tank, key) for name, tank in plant.tanks.items() for key in PRICES},
        **{
            f"tanks.{name}.{key}": True
            for name, tank in plant.tanks.items()
            for key in WAIVERS
            if getattr(tank, key) is not None
        },
        **{f"tanks.{name}.recover_by": True for name in recovering(plant)},
        **{f"stages.{s.name}.{key}": getattr(s, key) is not None for s in plant.stages for key in STATE_KEYS[1:]},
        **{f"stages.{stage.name}.idle": stage.idle for stage in plant.stages},
        **{f"stages.{stage.name}.down": stage.down for stage in plant.stages},
    }
    return [key for key, value in used.items() if value]


def solve_classic(plant: Plant, keep: Keep, fixed: Sequences, budget: Budget) -> Outcome:
    if rules := rules_beyond_classic(plant):
        more = f" and {len(rules) - MOST_NAMED} more" if len(rules) > MOST_NAMED else ""
        raise PsmpError(
            f"the classic method cannot honour {', '.join(rules[:MOST_NAMED])}{more}; the default method, auto, can"
        )
    method = _Method(ScaledPlant.of(plant), keep, fixed, budget)
    try:
        for timings in method.completions(len(plant.stages) - 1, {}, every_candidate=True):
            cost = method.scaled.cost_of(timings) * method.scaled.cost_unit
            method.proposals.append(Proposal(method.scaled.schedule_from(timings), cost))
    except _OutOfTimeError:
        return Outcome(method.proposals, method.diagnosis(method.searches[-1], stopped=True))
    if method.proposals:
        return Outcome(method.proposals)
    furthest = max(method.searches, key=lambda attempt: (-attempt[0], attempt[1].reached))
    return Outcome(diagnosis=method.diagnosis(furthest, stopped=False))


class _Method:
    def __init__(self, scaled: ScaledPlant, keep: Keep, fixed: Sequences, budget: Budget) -> None:
        self.scaled, self.keep, self.budget = scaled, keep, budget
        self.fixed = scaled.pins_from(fixed)
        self.proposals: list[Proposal] = []
        self.searches: list[tuple[int, StageSearch]] = []
        self.work = 0

    def completions(self, stage: int, later: dict[int, Timed], every_candidate: bool) -> Iterator[dict[int, Timed]]:
        """First the schedule built on each stage's cheapest workable candidate, then one for each other candidate."""
        if stage < 0:
            yield later
            return
        for candidate in self._candidates(stage, later):
            schedules = self.completions(stage - 1, {**later, stage: candidate}, every_candidate)
            for schedule in schedules if every_candidate else islice(schedules, 1):
                every_candidate = False
                yield schedule

    def _candidates(self, stage: int, later: dict[int, Timed]) -> list[Timed]:
        if len(self.searches) >= MOST_SEARCHES:
            return []
        plant = self.scaled.plant

        def on_lp(reached: float) -> None:
            self.work += 1
            if self.budget.should_stop() or self.work > (self.budget.work_limit or self.work):
                raise _OutOfTimeError
            best = min((proposal.cost for proposal in self.proposals), default=None)
            self.budget.report(f"stage {plant.stages[stage].name}, {reached:.0%} of the horizon", best)

        search = StageSearch(stage_alone(self.scaled, stage, later), self.keep, self.fixed[stage], on_lp)
        self.searches.append((stage, search))
        return search.candidates()

    def diagnosis(self, attempt: tuple[int, StageSearch], stopped: bool) -> Diagnosis:
        stage, search = attempt
        plant = self.scaled.plant
        verb = "was stopped" if stopped else "stalled" if search.stalled else "stopped"
        message = f"The classic method {verb} on stage {plant.stages[stage].name}"
        message += f" at {plant.spell_time(search.reached * plant.horizon)}"
        if not plant.calendar:
            message += f" of {plant.horizon:g} {plant.units.time}".rstrip()
        if stopped:
            return Diagnosis(f"{message}. Give it more time, or keep fewer sequences.")
        tanks = [self.scaled.tank_name(search.limit.tank)] if search.limit else []
        if search.limit:
            message += f", where tank {tanks[0]} is {'full' if search.limit.full else 'at its minimum'}"
        wider = ",".join(str(count * 3) for count in self.keep)
        remedies = [f"keeping more sequences (--keep {wider})", *(f"a larger tank {name}" for name in tanks)]
        remedies += ["fixing fewer runs"] if any(self.fixed) else []
        return Diagnosis(f"{message}. A schedule may still exist: try {', or '.join(remedies)}.", tuple(tanks))
