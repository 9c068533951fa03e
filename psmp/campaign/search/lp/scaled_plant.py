# ALIAS: this module has moved to psmp.campaign.scaled
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming as Timings

__all__ = ["ScaledPlant", "Timings"]
