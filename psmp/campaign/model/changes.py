"""What `PATH=VALUE` does to a plant. It is the general change, but a misspelt name does not add an entry."""

from collections.abc import Sequence

from psmp.campaign.model.plant import Plant
from psmp.editing import changes
from psmp.files.edits import Edit
from psmp.files.paths import EVERY, Data, Location, children, matching, spell, value_at


def change(data: Data, assignments: Sequence[str], model: type[Plant] = Plant) -> tuple[Data, list[Edit]]:
    """Return a changed copy of the data, not yet validated, and the edits that made it."""
    return changes.change(model, data, assignments, needs_of_entry=_needs_of_entry)


def _needs_of_entry(data: Data, entry: Location) -> str | None:
    """Tell a new entry from a slip of the pen: `tanks.P11.max=5` alone was probably meant for P1."""
    given = set(children(value_at(data, entry)))
    match entry:
        case ("tanks", _) if not given >= {"max", "initial"}:
            return f"A new tank needs both max and initial. With no max, write {spell(data, entry)}={{initial=0}}."
        case ("stores", _) if not given >= {"tanks", "max"}:
            return "A new store needs both tanks and max."
        case ("resources", _) if "capacity" not in given:
            return "A new resource needs its capacity."
        case ("stages", _, "schemes", _) if not given & {"produces", "consumes"}:
            return "A new scheme needs what it produces or consumes."
        case ("changeovers", name) if all(used != name for _, used in matching(data, ("stages", EVERY, "changeovers"))):
            return f"A new rule set needs a stage that follows it, or else write {spell(data, entry)}={{}} first."
        case ("changeovers", _, "rules", _) if "attribute" not in given:
            return f"A new rule needs its attribute. For any change-over, write {spell(data, entry)}={{time=1}}."
    return None
