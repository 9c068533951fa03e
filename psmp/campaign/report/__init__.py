"""These modules show plants, schedules and drafts as tables and charts."""
