"""The editor tables of a plant.

Their columns follow from the fields of its model, so a new field needs no change here. It gets a column, or a
table of its own if it is a matrix or holds records.
"""

from psmp.campaign.edit.tables.plant_layout import plant_tables

__all__ = ["plant_tables"]
