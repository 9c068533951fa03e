# ALIAS: this module has moved to psmp.campaign.scaled
from psmp.campaign.scaled.timing import StageTiming as Timed

__all__ = ["Timed"]
