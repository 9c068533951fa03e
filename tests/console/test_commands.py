import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import psmp
from psmp.console.completion import completions
from psmp.console.frontend import Unattended
from psmp.console.plain import Person
from psmp.console.session import Session
from psmp.console.table import execute
from psmp.console.terminal import Terminal
from psmp.console.words import split_words
from psmp.console.workspace import Workspace
from psmp.errors import CancelledError, PsmpError
from psmp.files.folder import DataFolder
from psmp.files.store import SolutionStore

CLASSIC = "RUN plant method=classic"


@pytest.fixture
def workspace(folder):
    return Workspace(DataFolder(folder))


def at_the_keyboard(workspace, *answers):
    remaining, terminal = list(answers), Terminal()
    return Session(workspace, terminal, Person(terminal, workspace, lambda *_: remaining.pop(0)))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run  a # b", ["run", "a"]),
        ('set tanks."a b".max=1 x={ y = "}" }', ["set", 'tanks."a b".max=1', 'x={ y = "}" }']),
        (r"load C:\plants\Bob's#1 [/b]x", ["load", r"C:\plants\Bob's#1", "[/b]x"]),
    ],
)
def test_words(line, words):
    assert split_words(line) == words


def test_the_thesis_tables_are_reproduced(shell):
    ran = shell("script", "thesis-tables")
    assert ran.code == 0
    for figure in ("380.52", "620.56", "1001.08", "271.43", "6.52 + 5.16", "3531.46", "Solution 2 is cheaper"):
        assert figure in ran.out


def test_datain_enters_the_example(shell, hasebe):
    assert shell("script", "enter-example").code == 0
    assert psmp.load("entered") == hasebe


def test_the_what_if_runs(shell):
    ran = shell("script", "what-if")
    assert (ran.code, ran.out.count("\nTotal ")) == (0, 2)
    assert "lasts 25.97 of 60.00 day: P1 is full" in ran.out


def test_datain_asks_again_and_goes_back(workspace, capsys):
    answers = ["Mine", "h", "<", "week", "", "", "", "", "X", "9 5 7", "0 900 450", *[""] * 9]
    execute(at_the_keyboard(workspace, *answers), "datain mine")
    plant = psmp.load("mine")
    assert (plant.name, plant.units.time, plant.tanks["X"].max) == ("Mine", "week", 900)
    assert "max 5 is below min 9" in capsys.readouterr().err


PLAIN_ANSWERS = ["DATAIN mine", *[""] * 22]


def test_datain_asks_about_the_rules_that_are_picked(commands):
    stage = ["0 1", "2 0.5", "0.6 1", "", "3", "9", "", "", "B", "", "A", "yes", "5 0", "10-12, 20-21"]
    ran = commands(*PLAIN_ANSWERS, "all", *stage, "600", "", "P1 10 250; P2 20 40", "P1 5 30")
    assert (ran.code, ran.err) == (0, "")
    plant = psmp.load("mine")
    (line,), scheme = plant.stages, plant.stages[0].schemes["A"]
    assert line.changeover_time == {"A": {"B": 1}, "B": {"A": 2, "B": 0.5}}
    assert (scheme.level, scheme.min_run, scheme.max_run, line.forbidden) == ([0.6, 1], 3, 9, {"A": ["B"]})
    assert (line.running, line.idle, line.down) == ("A", True, [[10, 12], [20, 21]])
    assert (line.changeover_cost, plant.tanks["P1"].final) == ({"A": {"A": 5}}, 600)
    assert [one.amount for one in [*plant.orders, *plant.deliveries]] == [250, 40, 30]


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        (
            ["down", "40-99"],
            "line 25: Rules of stage 1: stage1, Down times, such as 10-12, 30-31: the down time from 40",
        ),
        (["orders", "P9 1 1"], "unknown tank 'P9'"),
        (["down, levls"], "unknown rule 'levls'; did you mean 'levels'"),
        (["LTMDAT", "oops"], "line 25: unknown command 'oops'"),
    ],
)
def test_a_wrong_rule_in_datain_is_named_at_its_question(commands, answers, complaint):
    assert complaint in commands(*PLAIN_ANSWERS, *answers).err


def test_a_wrong_answer_in_a_command_file_names_its_line(commands):
    ran = commands("DATAIN x", "", "", "", "", "", "", "P", "1 two 3")
    assert ran.code == 2
    assert "line 9: Stage 1: stage1, Tank P: min, max, initial: 'two' is not a number" in ran.err


def test_the_first_failing_command_ends_a_pipe_with_its_code(commands):
    ran = commands("HELP run", "ltfdta hasebe", "LTFILE")
    assert (ran.code, "Data folder" in ran.out) == (2, False)
    assert "line 2: unknown command 'ltfdta'; did you mean 'LTFDAT'" in ran.err
    assert commands("RUN hasebe method=classic periods.2.demand.P3=260").code == 1
    assert "an argument is missing" in commands("LTFDAT").err


def test_a_pipe_may_be_utf_16(shell):
    assert "Loaded hasebe" in shell(pipe="HELP\r\nLOAD hasebe\r\n".encode("utf-16")).out


def test_a_command_file_cannot_run_itself(shell, folder):
    (folder / "loop.psmp").write_text("DO loop\n")
    assert "would never end" in shell("script", "loop").err


def test_a_stored_solution_outlives_its_data(commands, write_plant):
    write_plant()
    assert "has changed" not in commands(CLASSIC, "PRFSOL plant 1").out
    ran = commands("CGFDAT plant stages.batch.schemes.A.cost=9", "PRFSOL plant 1")
    assert "has changed" in ran.out
    assert "Total 1001.08" in ran.out


def test_a_tampered_solution_is_not_printed(commands, write_plant, folder):
    write_plant()
    commands(CLASSIC)
    path = folder / "plant.solutions" / "1.json"
    data = json.loads(path.read_text())
    data["stages"][1]["runs"][0]["scheme"] = "C"
    path.write_text(json.dumps(data))
    ran = commands("PRFSOL plant 1")
    assert (ran.code, ran.out) == (1, "")
    assert "overflows" in ran.err


def test_writers_at_the_same_moment_get_different_numbers(folder):
    solution_store = SolutionStore(folder / "x.solutions")
    with ThreadPoolExecutor(8) as pool:
        numbers = list(pool.map(lambda mark: solution_store.add({"mark": mark}), range(40)))
    assert [json.loads(solution_store.file(number).read_text())["mark"] for number in numbers] == list(range(40))


def test_namesakes_in_two_folders_are_numbered_apart(commands, write_plant, folder):
    (folder / "other").mkdir()
    write_plant(), write_plant(name="other/plant")
    assert commands(CLASSIC, "RUN other/plant method=classic").out.count("PRFSOL plant 2") == 2


def test_deleting_can_be_undone_now_or_later(commands, write_plant, folder):
    path = write_plant()
    commands(CLASSIC, "DLFILE plant 2", CLASSIC, "UNDO")
    assert SolutionStore(folder / "plant.solutions").numbers() == [1, 2, 3, 4]
    assert commands("DLFILE plant").code == 0
    assert not path.exists()
    assert "1001.08" in commands("UNDO plant", "LTFILE").out
    assert "is an example" in commands("DLFILE hasebe").err


def test_saving_over_a_file_that_changed_needs_a_yes(workspace, write_plant):
    path, script = write_plant(), Session(workspace, Terminal(), Unattended())
    execute(script, "LOAD plant")
    execute(script, "SET tanks.P1.max=1500")
    write_plant("cost = 1.9", "cost = 5")
    with pytest.raises(PsmpError, match="changed on disk"):
        execute(script, "SAVE")
    assert "cost = 5" in path.read_text(encoding="utf-8")
    execute(at_the_keyboard(workspace, "o"), "SAVE")
    assert psmp.load("plant").tanks["P1"].max == 1500


def test_stop_asks_about_data_but_not_about_an_order(workspace):
    session = at_the_keyboard(workspace, "cancel")
    for line in ("LOAD hasebe", "MANUAL batch A B"):
        execute(session, line)
    assert not workspace.unsaved
    execute(session, "SET tanks.P1.max=1500")
    with pytest.raises(CancelledError):
        execute(session, "STOP")


def test_a_draft_is_stored_only_when_it_is_valid(commands):
    orders = ["LOAD hasebe", "MANUAL batch B C A B A B C A"]
    assert "Stored as solution 1: 701.43" in commands(*orders, "MANUAL column B A C", "KEEP").out
    ran = commands(*orders, "MANUAL column B A", "KEEP")
    assert (ran.code, "is not stored" in ran.err) == (1, True)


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
    ],
)
def test_completion(workspace, line, expected):
    execute(at_the_keyboard(workspace), "LOAD hasebe")
    assert completions(workspace, line)[1] == expected
