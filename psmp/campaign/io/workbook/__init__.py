"""A whole plant is written to a workbook, with one sheet for each table, and read back from it."""

from psmp.campaign.io.workbook.reading import plant_from_workbook
from psmp.campaign.io.workbook.writing import plant_workbook

__all__ = ["plant_from_workbook", "plant_workbook"]
