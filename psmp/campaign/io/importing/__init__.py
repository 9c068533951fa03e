"""Demand, orders, deliveries and opening stocks, read from sheets. `reading.read_sheets` is the way in."""

from psmp.campaign.io.importing.reading import TITLES as TITLES  # ALIAS
from psmp.campaign.io.importing.reading import read_sheets as read_sheets  # ALIAS
