"""Files as large as the limits allow."""

import tomllib

import pytest

import psmp
from psmp.files.toml.writing import write
from tests.conftest import HASEBE

ORDERS = [{"tank": "P1", "time": 1 + number / 1000, "amount": 0.001} for number in range(20_000)]


@pytest.fixture
def full_book(folder):
    """The thesis's plant with as many orders as a file may have."""
    (folder / "book.toml").write_text(write(tomllib.loads(HASEBE) | {"orders": ORDERS}), encoding="utf-8")
    return folder / "book.toml"


@pytest.mark.slow
def test_a_full_order_book_takes_an_edit_but_no_further_order(commands, full_book):
    before = full_book.read_text(encoding="utf-8")
    refused = commands("CGFDAT book orders.+={tank=P1,time=1,amount=1}")
    assert "20001 orders are more than the limit of 20000" in refused.err
    assert commands("CGFDAT book orders.20000.amount=0.002").code == 0
    assert full_book.read_text(encoding="utf-8") == "amount = 0.002".join(before.rsplit("amount = 0.001", 1))


@pytest.mark.slow
def test_a_full_order_book_is_imported(shell, write_plant, folder):
    rows = "".join(f"{order['tank']},{order['time']},{order['amount']}\n" for order in ORDERS)
    (folder / "orders.csv").write_text(f"tank,time,amount\n{rows}")
    assert shell("import", write_plant(), "orders.csv", "--save").code == 0
    assert len(psmp.load("plant").orders) == 20_000


def test_nothing_writes_a_file_that_is_too_large_to_read(commands, write_plant, folder, hasebe, monkeypatch):
    path = write_plant()
    before = path.read_bytes()
    monkeypatch.setattr("psmp.files.text.check_readable.__defaults__", (len(before) + 20,))
    (folder / "orders.csv").write_text("tank,time,amount\n" + "P1,1,1\n" * 5)
    for command in (f"CGFDAT plant name={'x' * 200}", "IMPORT plant orders.csv save=yes"):
        assert "would be larger than the limit" in commands(command).err
    with pytest.raises(psmp.PsmpError, match="would be larger than the limit"):
        psmp.save(hasebe.model_copy(update={"name": "x" * len(before)}), path)
    assert path.read_bytes() == before
