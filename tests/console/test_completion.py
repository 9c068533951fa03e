import pytest

from psmp.console.completion import completions
from psmp.console.table import execute
from tests.console.keyboard import at_the_keyboard


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ltf", ["ltfdat", "ltfile"]),
        ("load ha", ["hasebe"]),
        ("cgmdat tanks.P1.m", ["tanks.P1.min=", "tanks.P1.max="]),
        ("cgfdat hasebe stages.b", ["stages.batch."]),
        ("manual ", ["column", "batch"]),
        ("manual batch A ", ["A", "B", "C"]),
        ("run method=c", ["method=classic"]),
        ("run # ", []),
        ("HELP LTF", ["LTFDAT", "LTFILE"]),
        ("nonsense ", []),
        ('load "has', ["hasebe"]),
        ("do what", ["what-if"]),
        ("datain kind=ta", ["kind=tank"]),
        ("run has", ["hasebe"]),
        ("finish has", []),
        ("replan 1 stock=P", ["stock=P1=", "stock=P2=", "stock=P3="]),
        ("replan 1 fr", ["freeze="]),
        ("sweep tanks.P1.max=1..2 po", ["points="]),
        ("import week.csv tot", ["totals="]),
        ("cgmdat nothing.here.", []),
    ],
)
def test_completion(workspace, line, expected):
    execute(at_the_keyboard(workspace), "LOAD hasebe")
    assert completions(workspace, line)[1] == expected
