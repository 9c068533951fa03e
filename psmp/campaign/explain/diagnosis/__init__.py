"""What to tell a planner when there is no schedule: the cause, the remedies, and the least bad schedule."""

from psmp.campaign.explain.diagnosis.case import Case
from psmp.campaign.explain.diagnosis.findings import is_hopeless
from psmp.campaign.explain.diagnosis.inquiry import diagnose

__all__ = ["Case", "diagnose", "is_hopeless"]
