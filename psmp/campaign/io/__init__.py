"""What comes in and goes out? Sheets, the workbook, and the exported tables and model."""
