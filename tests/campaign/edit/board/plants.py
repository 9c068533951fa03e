"""A mixer and two lines whose plan is simple enough to work out by hand."""

from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from tests.campaign.explain.diagnosis.plants import changed


def _line(name, rates):
    schemes = {item: {"cost": 1, "consumes": {"bulk": rate}, "produces": {item: rate}} for item, rate in rates.items()}
    times = {before: {after: 1 for after in rates if after != before} for before in rates}
    return {"name": name, "idle": True, "schemes": schemes, "changeover_time": times, "changeover_cost": times}


DATA = {
    "units": {"time": "h", "amount": "t"},
    "tanks": {"bulk": {"initial": 1000}} | {name: {"initial": 0} for name in "ABC"},
    "stages": [
        {"name": "mixer", "idle": True, "schemes": {"mix": {"produces": {"bulk": 10}}}},
        _line("one", {"A": 2, "B": 2, "C": 2}),
        _line("two", {"A": 1, "B": 4}),
    ],
    "periods": [{"length": 100}],
}
PLAN = {
    "mixer": [Run("mix", 50, 56)],
    "one": [Run("A", 0, 10), Run("B", 11, 21), Run("C", 22, 32), Run("A", 60, 70)],
    "two": [Run("B", 20, 30), Run("A", 80, 90)],
}


def plant_with(*changes):
    return changed(build_plant(DATA, "works"), list(changes))


def draft_with(*changes, **options):
    """Return a draft that is edited as a factory's is."""
    draft = Draft.from_schedule(plant_with(*changes), PLAN, None, **options).noting(is_large=True)
    assert draft.whole.is_valid
    return draft


def times(draft, stage):
    return [(run.scheme, round(run.start, 6), round(run.end, 6)) for run in draft.runs(stage)]
