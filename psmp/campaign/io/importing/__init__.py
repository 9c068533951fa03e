"""Demand, orders, deliveries and opening stocks, read from sheets. `reading.read_sheets` is the way in."""
