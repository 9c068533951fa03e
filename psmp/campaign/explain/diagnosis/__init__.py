"""What to tell a planner when there is no schedule: the cause, the remedies, and the least bad schedule."""

from psmp.campaign.explain.diagnosis.findings import is_hopeless
from psmp.campaign.explain.diagnosis.inquiry import diagnose
from psmp.campaign.explain.scenario import Scenario

Case = Scenario  # ALIAS
__all__ = ["Case", "diagnose", "is_hopeless"]
