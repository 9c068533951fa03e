"""A plant that gives every key. A new key belongs here too, or the workbook's test fails."""

from datetime import date, datetime


def full_plant_data(a="A", b="B", tank="P", other="Q", feed="crude", stage="mill"):
    """Return the plant's data, with these names for its entries."""
    schemes = {
        a: {"cost": 0.1 + 0.2, "consumes": {feed: 2}, "produces": {other: 1, tank: 1e-7}, "level": [0.5, 1]},
        b: {"consumes": {tank: 1}, "produces": {tank: 3}, "min_run": 1, "max_run": 9.5},
    }
    schemes[b] |= {"batch_time": 0.5, "uses": {stage: 1, feed: 0}}
    first = {
        "name": stage,
        "schemes": schemes,
        "changeover_cost": {a: {b: 5, a: 0}, b: {}},
        "changeover_time": {b: {a: 0.25}},
        "forbidden": {a: [b, a], b: []},
        "running": a,
        "running_for": 2,
        "min_run_waived": True,
        "idle": True,
        "down": [[1, 2], [date(2027, 3, 10), datetime(2027, 3, 11, 6, 30, 15)]],
        "down_every": [{"every": "week", "from": "Sat 06:00", "to": "Mon 06:00"}, {"every": 9, "from": 0.5, "to": 1}],
        "changeover_uses": {feed: 0.5},
        "step": 0.25,
        "step_from": datetime(2027, 3, 1, 9),
        "pinned": [{"scheme": a, "start": 3, "end": datetime(2027, 3, 5, 12)}],
    }
    second = {
        "name": f"{stage}2",
        "schemes": {a: {"attributes": {a: feed}}, b: {"attributes": {a: b}}},
        "changeovers": stage,
        "allowed_anyway": {a: [b]},
        "running": a,
        "changing_to": b,
        "stopped_for": 0.1,
    }
    rules = {
        a: {"attribute": a, "from": feed, "to": b, "time": 0.5, "cost": 0, "forbidden": True},
        b: {"time": 1, "forbidden": False},
    }
    return {
        "format": 1,
        "kind": "campaign",
        "name": "=SUM(A1)",
        "units": {"time": "day", "amount": "t", "cost": "M¥"},
        "start": datetime(2027, 3, 1, 6),
        "feeds": [feed],
        "tanks": {
            tank: {"min": 1, "max": 1e20, "initial": 0, "final": 5, "recover_by": date(2027, 3, 3)},
            other: {"max": 100, "initial": 1 / 3},
            "late": {"initial": -4, "holding_cost": 0.5, "backlog_cost": 0, "shortfall_cost": 7},
            "safe": {"initial": 0, "safety_stock": 9, "safety_cost": 2},
        },
        "stores": {
            stage: {"tanks": [other, tank], "max": 90, "space": {tank: 0.5}},
            f"{stage}2": {"tanks": ["late", other], "max": 0, "space": {other: 0}},
        },
        "resources": {
            stage: {"capacity": 2, "off": [[1, 3], [2, date(2027, 3, 9)]]},
            feed: {"capacity": 0.5, "off_every": [{"every": "day", "from": "22:00", "to": "06:00"}]},
        },
        "stock_counted": "period-end",
        "attributes": {other: {a: feed, b: "0"}, "late": {}},
        "changeovers": {stage: {"combine": "sum", "rules": rules}, f"{stage}2": {}},
        "stages": [first, second],
        "periods": [{"name": stage, "length": 7, "demand": {tank: 0, other: 1.25}}, {"length": 14}],
        "orders": [{"tank": tank, "time": date(2027, 3, 4), "amount": 3, "id": "007", "customer": b}],
        "deliveries": [{"tank": other, "time": 2.5, "amount": 4, "id": a, "customer": feed}],
        "imports": {"orders": {"source": "book", "header": [a, "Qty"], "options": ["where=status=open"]}},
        "item_codes": {a: tank, "0070": other},
    }
