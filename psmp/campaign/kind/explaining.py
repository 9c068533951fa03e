"""WHY for a plant: from a solution, and the past that it takes as given, to the listing."""

from rich.console import RenderableType

from psmp.campaign.check.result import Result
from psmp.campaign.edit.settled import Past
from psmp.campaign.explain.why.explanation import Reasons, reasons_for
from psmp.campaign.explain.why.subject import Subject
from psmp.campaign.report.why import why_listing
from psmp.solver.budget import Budget


def why(result: Result, budget: Budget) -> RenderableType:
    return why_listing(reasons(result, budget))


def reasons(result: Result, budget: Budget) -> Reasons:
    past = Past.of(result)
    part = past.open_part(result.plant, result.schedule)
    return reasons_for(result, budget, Subject.of(result, part.plant, part.schedule, past.until))
