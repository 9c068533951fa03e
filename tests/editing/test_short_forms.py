"""Whatever form the editor or the listing shows a value in, it may be typed after a path."""

import tomllib

import pytest

from psmp.campaign.model.changes import change
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.paths import locate, value_at
from tests.places import ROOT

SHOP = Document.read(ROOT / "datafiles/shop-floor.toml")
GREY = {"scheme": "grey", "start": 18, "end": 24}
WHITE = {"scheme": "white", "start": 30, "end": 33.5}
ORDER = {"tank": "white-can", "time": 24, "amount": 5}
CASES = [  # changes, and then the path and the value in the plant
    ("stages.mixer.down.+=2027-03-02..2027-03-02T06:00", "stages.mixer.down", [[18, 24]]),
    ("stages.mixer.down+=2027-03-02 00:00 to 2027-03-02 06:00", "stages.mixer.down", [[18, 24]]),
    ("stages.mixer.down=1-2|stages.mixer.down.+=3-4, 5.00 to 6.00", "stages.mixer.down", [[1, 2], [3, 4], [5, 6]]),
    ("stages.mixer.down=1-2, 7-8|stages.mixer.down.1=3..2027-03-01T10:00", "stages.mixer.down", [[3, 4], [7, 8]]),
    ("stages.mixer.down.+=3,4", "stages.mixer.down", [[3, 4]]),
    ("stages.mixer.down_every.+=week Tue 06:00..Tue 08:00", "stages.mixer.down", [[24, 26]]),
    ('resources.air.off.+="2027-03-02..2027-03-03"', "resources.air.off", [[60, 64], [18, 42]]),
    ("resources.fitter.off_every.1=every 100 1..2", "resources.fitter.off", [[1, 2], [101, 102]]),
    ("stages.mixer.pinned.+=grey 2027-03-02..2027-03-02T06:00", "stages.mixer.pinned", [GREY]),
    ("stages.mixer.pinned+=grey 2027-03-02 00:00 2027-03-02 06:00", "stages.mixer.pinned", [GREY]),
    ("stages.mixer.pinned=grey 18..24, white 30-33.5", "stages.mixer.pinned", [GREY, WHITE]),
    ('stages.mixer.pinned="grey" 18 to 24; white, 30, 33.5', "stages.mixer.pinned", [GREY, WHITE]),
    ("stages.mixer.pinned=grey 1..2|stages.mixer.pinned.1=white 30 33.5", "stages.mixer.pinned", [WHITE]),
    ("orders=white-can 2027-03-02 06:00 5", "orders", [ORDER]),
    ("orders.+=white-can, 24, 5, 007, Grill & Co", "orders.7", ORDER | {"id": "007", "customer": "Grill & Co"}),
    ("orders.+={tank=white-can,time=24,amount=5,id=17}", "orders.7", ORDER | {"id": "17"}),
    ("stages.mixer.schemes.grey.level=0.50 to 1.20", "stages.mixer.schemes.grey.level", [0.5, 1.2]),
    ("stages.mixer.schemes.grey.level=0.5..2", "stages.mixer.schemes.grey.level", [0.5, 2]),
    ("stages.mixer.schemes.grey.level=1e-1-2", "stages.mixer.schemes.grey.level", [0.1, 2]),
    ("stages.mixer.changeover_uses=fitter 1.00, air 2.00", "stages.mixer.changeover_uses", {"fitter": 1, "air": 2}),
    ("stages.mixer.schemes.grey.uses=air=2", "stages.mixer.schemes.grey.uses", {"air": 2}),
    ("attributes.grey=colour dark, gloss=80", "attributes.grey", {"colour": "dark", "gloss": "80"}),
    ("tanks.grey.max=-|tanks.grey.final=-", "tanks.grey", {"initial": 0}),
]


@pytest.mark.parametrize(("changes", "path", "expected"), CASES, ids=range(len(CASES)))
def test_a_shown_form_is_read(changes, path, expected):
    changed = SHOP.changed(changes.split("|"))
    plant = changed.problem.model_dump(exclude_defaults=True)
    assert value_at(plant, locate(plant, path)) == expected
    assert tomllib.loads(changed.text) == changed.data


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("stages.mixer.down.+=2027-03-02", "stages.mixer.down: give each as FROM..TO"),
        ("stages.mixer.down.+=-", "stages.mixer.down.1: is one entry, but '-' is 0"),
        ("resources.air.off.1=1-2, 3-4", "resources.air.off.1: is one entry, but '1-2, 3-4' is 2"),
        ("stages.mixer.pinned.+=3..4", "'3..4' is not a scheme, a start and an end, such as A 10..12"),
        ("stages.mixer.pinned.+=gray 3..4", "pinned.1.scheme: unknown scheme 'gray'; did you mean 'grey'"),
        ("orders.+=grey 3 lots", "orders.7.amount: must be a number"),
    ],
)
def test_a_slip_is_named(assignment, message):
    with pytest.raises(PsmpError, match=message):
        SHOP.changed([assignment])


def test_a_name_may_end_in_a_plus():
    data, _ = change(SHOP.data, ["tanks.down+={initial=1}"])
    assert data["tanks"]["down+"] == {"initial": 1}
