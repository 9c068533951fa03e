"""The rules that the classic method refuses. It only ever asks how long a stage can keep running."""

from psmp.campaign.model.plant import Plant
from psmp.campaign.scaled.known_rules import KNOWN_TO_CLASSIC, UsedKey, keys_beyond
from psmp.campaign.scaled.recovery import recovering
from psmp.errors import PsmpError

MOST_NAMED = 6
NAMING_ORDER = (
    ("orders",),
    ("deliveries",),
    ("final",),
    ("stores",),
    ("holding_cost", "safety_cost"),
    ("backlog_cost", "shortfall_cost"),
    ("recover_by",),
    ("running_for", "changing_to", "stopped_for"),
    ("idle",),
    ("down",),
    ("resources", "uses", "changeover_uses"),
    ("step", "batch_time", "pinned"),
)
"""Keys are named in this order, and within a group by their place in the file. Any other key comes last."""


def rules_beyond_classic(plant: Plant) -> list[str]:
    """Return the paths of the keys in use that the classic method cannot honour, or does not know."""
    # These two keys matter only for some of their values.
    keys = [key for key in keys_beyond(plant, KNOWN_TO_CLASSIC) if key.name not in ("final", "recover_by")]
    keys += [UsedKey(f"tanks.{name}.", "final") for name, tank in plant.tanks.items() if (tank.final or 0) > tank.min]
    keys += [UsedKey(f"tanks.{name}.", "recover_by") for name in recovering(plant)]
    ranks = {name: rank for rank, group in enumerate(NAMING_ORDER) for name in group}
    return [key.path for key in sorted(keys, key=lambda key: ranks.get(key.name, len(NAMING_ORDER)))]


def refuse_rules_beyond_classic(plant: Plant) -> None:
    rules = rules_beyond_classic(plant)
    if rules:
        named = ", ".join(rules[:MOST_NAMED])
        more = f" and {len(rules) - MOST_NAMED} more" if len(rules) > MOST_NAMED else ""
        raise PsmpError(f"the classic method cannot honour {named}{more}; the default method, auto, can")
