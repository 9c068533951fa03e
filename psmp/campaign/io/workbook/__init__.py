"""A whole plant as a workbook, one sheet for each table, and back."""

from psmp.campaign.io.workbook.reading import plant_from_workbook
from psmp.campaign.io.workbook.writing import plant_workbook

__all__ = ["plant_from_workbook", "plant_workbook"]
