# ALIAS: this module has moved to psmp.campaign.scaled
from psmp.campaign.scaled.recovery import for_search, recovering, unused_name, within_limits, worst_drift

__all__ = ["for_search", "recovering", "unused_name", "within_limits", "worst_drift"]
