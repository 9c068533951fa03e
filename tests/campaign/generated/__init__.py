"""These random plants are known to have a schedule: one is drawn first, and the tanks are built around it.

That schedule is the plant's witness. No bound may lie above its cost, and no method may call the plant infeasible.
"""

from tests.campaign.generated.operating_rules import ALL_RULES, FLOOR_RULES, RULES, generate_with_rules
from tests.campaign.generated.plain import LAYOUTS, generate
from tests.campaign.generated.stock_rules import STOCK_RULES, with_stock_rules
from tests.campaign.generated.witness import in_units, result_of, spelled_out

__all__ = [
    "ALL_RULES",
    "FLOOR_RULES",
    "LAYOUTS",
    "RULES",
    "STOCK_RULES",
    "generate",
    "generate_with_rules",
    "in_units",
    "result_of",
    "spelled_out",
    "with_stock_rules",
]
