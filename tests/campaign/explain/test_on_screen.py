"""Remedies, WHY and SWEEP can be reached by keys on the screen."""

import pytest

from tests.campaign.explain.plants import write_small
from tests.tui.screen import workbench


@pytest.mark.slow
@pytest.mark.anyio
async def test_a_remedy_is_picked_and_the_schedule_questioned_by_keys(folder):
    write_small(folder)
    async with workbench("load small", "set orders.+={tank=P,time=2,amount=3}", "run work=100") as screen:
        await screen.shows("infeasible", "The order of 3 of P", "1  ✓ verified a smaller order of P", "BROKEN", "!!")
        await screen.press("f3", "v")
        await screen.shows("CGMDAT orders.1.amount=2")
        await screen.press("v", "v", "1")
        await screen.shows("Solution 1", "optimal")
        assert screen.app.workspace.document.problem.orders[0].amount == 2 and "BROKEN" not in screen.text
        await screen.press("y")
        await screen.shows("Why solution 1 of small?")
        await screen.press("f3", "s")
        await screen.shows("What to sweep")
        await screen.type("tanks.P.max=4..8")
        await screen.shows("Cost against tanks.P.max", "●")


@pytest.mark.slow
@pytest.mark.anyio
async def test_the_flow_page_fits_80_columns():
    async with workbench("load packing") as screen:
        await screen.press("f2", "<")
        await screen.shows("─▶ (colour-bulk)")
        await screen.press("end")
        await screen.shows("(bio-bulk) ─▶ line 1, line 2", "(bio-1L) ─▶ demand, orders")
