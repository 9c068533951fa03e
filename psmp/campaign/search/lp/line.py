# ALIAS: this module has moved to psmp.campaign.scaled
from psmp.campaign.scaled.constants import ANY, INSTANT, REST, UNNOTICED, Rates
from psmp.campaign.scaled.phases import Phase, Phases, RunSequence
from psmp.campaign.scaled.phases import ScaledItem as Entry
from psmp.campaign.scaled.stage import ScaledStage as Line
from psmp.campaign.scaled.timing import Piece
from psmp.campaign.scaled.timing import StageTiming as Timed

__all__ = [
    "ANY",
    "INSTANT",
    "REST",
    "UNNOTICED",
    "Entry",
    "Line",
    "Phase",
    "Phases",
    "Piece",
    "Rates",
    "RunSequence",
    "Timed",
]
