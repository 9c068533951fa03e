"""A plant's capability of a manual draft. The screen asks for it early, so the LP is imported only on use."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan, Result, accept
from psmp.campaign.model.plant import Plant
from psmp.errors import NoScheduleError, PsmpError, match_name
from psmp.files.quoting import quote, unquote
from psmp.seam import RunOutcome, RunRequest
from psmp.solver.budget import Budget

if TYPE_CHECKING:
    from psmp.campaign.edit.draft import Draft


class PlantDrafting:
    """See `psmp.capabilities.Drafting`."""

    def start(self, plant: Plant, result: Result | None = None) -> "Draft":
        from psmp.campaign.edit.draft import Draft

        return Draft.from_schedule(plant, result.schedule, result.objective) if result else Draft(plant)

    def start_from_file(self, plant: Plant, plan: Plan) -> tuple["Draft", list[str]]:
        from psmp.campaign.edit.draft import Draft

        replayed = replay(plant, plan.schedule)
        return Draft.from_schedule(plant, plan.schedule, replayed.cost), [fault.message for fault in replayed.faults]

    def warnings(self, result: Result) -> list[str]:
        if result.facts:
            return ["the draft knows nothing of this solution's measured stocks; REPLAN roll= starts from them"]
        return []

    def carried_over(self, draft: "Draft", plant: Plant) -> "Draft":
        return draft if draft.plant == plant else draft.for_plant(plant)

    def next_words(self, plant: Plant, words: Sequence[str]) -> list[str]:
        if not words:
            return [quote(name) for name in plant.stage_names]
        stage = match_name(unquote(words[0]), plant.stage_names)
        return [quote(scheme, ":,") for scheme in plant.stage(stage).schemes] if stage else []

    def complete(self, draft: "Draft", plant: Plant, request: RunRequest, budget: Budget) -> RunOutcome:
        from psmp.campaign.kind.running import run

        return run(plant, request, budget, fixed=draft.fixed, guess=draft.nearest_schedule)

    def completed(self, draft: "Draft", result: Result) -> "Draft":
        return draft.completed(result.schedule)

    def keep(self, draft: "Draft") -> Result:
        from psmp.campaign.report.draft import verdict

        missing = [name for name in draft.plant.stage_names if name not in draft.sequences]
        if missing:
            raise PsmpError(f"stage {missing[0]} has no order yet; give one with MANUAL, or let COMPLETE find it")
        if not draft.is_schedule:
            raise NoScheduleError(f"the draft is broken and is not stored: it {verdict(draft.plant, draft.whole)}")
        return accept(draft.plant, draft.proposal, {"method": "manual"})
