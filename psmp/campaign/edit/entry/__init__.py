"""DATAIN's questions about a plant: first its stages and demand, then the rules that the planner picks."""

from psmp.campaign.edit.entry.plant import enter_plant

__all__ = ["enter_plant"]
