"""Plants, schedules and drafts as tables and charts."""
