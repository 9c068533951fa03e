# ALIAS: this module has moved to events.py and solution.py
from psmp.campaign.search.lp.events import PERIOD_END
from psmp.campaign.search.lp.events import EventOrder as Layout
from psmp.campaign.search.lp.solution import LPSolution as Timing

__all__ = ["PERIOD_END", "Layout", "Timing"]
