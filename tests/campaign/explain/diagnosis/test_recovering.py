"""A stock that opens below its min is lent what it lacks. The user hears of the plant's own orders only."""

from psmp.campaign.check.result import Plan
from psmp.campaign.edit.opening import solve_from_opening
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.floor_plants import order
from tests.campaign.explain.diagnosis.test_orders import offers_in, paints


def solved(*changes):
    return solve_from_opening(paints(*changes), Options(), Budget(work_limit=60))


def test_a_recover_by_that_is_too_soon_is_not_called_an_order():
    cause = solved("tanks.white.min=80", "tanks.white.recover_by=5").cause
    assert "white from 0 t back to its min of 80 t by 5 h" in cause and "order" not in cause


def test_a_repayment_is_not_counted_among_the_orders():
    cause = solved("tanks.white.min=20", "tanks.white.recover_by=5", order("white", 20, 250)).cause
    assert "orders need 250 t" in cause and "50 t too little" in cause


def test_a_tank_that_opens_below_its_min_may_not_run_dry():
    result = solved("tanks.white.min=20", order("white", 20, 250))
    assert result.status == "infeasible"
    assert result.cause.endswith("50 t too little. That holds even with no min for white.")
    assert ("orders.1.amount=200",) in offers_in(result)


def test_a_low_stock_does_not_hide_another_tanks_order_after_replanning():
    plant = paints("tanks.grey={initial=30,min=20}", order("white", 20, 100))
    result = replan(plant, Plan({}), Request(at=12, stocks={"grey": 5}), Options(), Budget(work_limit=60))
    assert result.cause.startswith("The order of 100 t of white at 20 h cannot be filled: from 12 h to 20 h")
    assert {("orders.1.amount=80",), ("orders.1.time=22",)} <= offers_in(result).keys()
