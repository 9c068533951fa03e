# ALIAS: this module has moved to psmp.campaign.scaled
from psmp.campaign.scaled.stock_costs import StockPrices

__all__ = ["StockPrices"]
