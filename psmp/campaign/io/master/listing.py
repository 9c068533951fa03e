"""The listing of what master data make of a plant, or change in it."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from psmp.campaign.model.plant import Plant
from psmp.dates import spell_moment
from psmp.files.cells import spell_value
from psmp.files.paths import Data, Location, spell
from psmp.files.spreadsheet.account import some
from psmp.report.changes import first_rows
from psmp.report.table import counted

MASTER_KEYS = ("feeds", "tanks", "attributes", "changeovers", "stages")


def new_plant_listing(plant: Plant) -> Iterator[RenderableType]:
    """List the stages, and say what no sheet gave, with the change that gives it."""
    rows = [(stage.name, len(stage.schemes), some(stage.schemes, 4)) for stage in plant.stages]
    yield from first_rows("", ["Stage", "Schemes", "For"], rows)
    units = plant.units
    assert plant.start, "a new plant starts today"
    assumed = [
        (f"It starts today, {spell_moment(plant.start)}", "start=2027-03-01T06:00"),
        (f"It plans {plant.horizon:g} {units.time} ahead", f"periods.1.length={2 * plant.horizon:g}"),
        (f"It counts time in {units.time}, amounts in {units.amount or 'no named unit'}", "units.amount=t"),
        ("Lines may stand idle", "stages.1.idle=no"),
        ("Lines work round the clock", 'stages.1.down_every.+="week Sat..Mon"'),
    ]
    if not plant.changeovers:
        assumed.append(("Change-overs are free", "IMPORT a sheet of change-overs"))
    if not any(tank.initial or tank.is_priced for tank in plant.tanks.values()):
        assumed.append((f"{counted(len(plant.tanks), 'tank')}: empty, with no limits", "IMPORT a sheet of products"))
    if all(tank.backlog_cost is None for tank in plant.tanks.values()):
        assumed.append(("No order may be late", "A column 'late cost' among the products"))
    yield Text("")
    yield from first_rows("What is assumed", ["Assumption", "To change it (SET, or CGFDAT file)"], assumed)
    yield Text("\nIt has no demand yet. IMPORT its orders or a forecast, and then RUN.")


def master_listing(before: Data, after: Data) -> Iterator[RenderableType]:
    """List each value that differs, but for the opening stocks, which have a table of their own."""
    rows = [
        (spell(after, location), spell_value(old) or "-", spell_value(new) or "-")
        for key in MASTER_KEYS
        for location, old, new in _differences(before.get(key), after.get(key), (key,))
        if old is None or location[::2] != ("tanks", "initial")
    ]
    if rows:
        yield Text(f"\nMaster data: {counted(len(rows), 'change')}.")
        yield from first_rows("", ["Key", "Was", "Now"], rows)


def _differences(old: object, new: object, location: Location) -> Iterator[tuple[Location, object, object]]:
    if old == new:
        return
    if location == ("stages",) and isinstance(old, list) and isinstance(new, list):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(new, dict) and (isinstance(old, dict) or any(isinstance(one, dict) for one in new.values())):
        was = old if isinstance(old, dict) else {}
        for key in was | new:
            yield from _differences(was.get(key), new.get(key), (*location, key))
    else:
        yield location, old, new
