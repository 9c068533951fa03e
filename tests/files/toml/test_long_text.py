"""The methods for long TOML texts: the compiled parser, and edits that look at an excerpt only."""

import tomllib

import pytest

from psmp.document import Document
from psmp.files.folder import DATA_SUFFIX, examples
from psmp.files.toml import editing, lines, long_text, parsing

SMALL = """# A comment at the top
feeds = ["water"]
orders = [
  { tank = "A", time = 1, amount = 2 },  # the first
  { tank = "B.1", time = 2, amount = 3 },
  { tank = "A", time = 3, amount = 4 },  # the last
]
[tanks]
A = { max = 50, initial = 10 }  # by the gate
"B.1".max = 60
"B.1".initial = 20
[[stages]]
name = "line ]"
down = [[1, 2], [3, 4]]
[stages.schemes.a]  # slow
consumes = { water = 1 }
produces = { A = 1 }
[stages.schemes.b]
produces = { "B.1" = 1 }
[stages.changeover_cost]
a = { b = 5 }
b.a = 6
[[periods]]
length = 5
[[periods]]
length = 5
[periods.demand]
A = 1
"""


@pytest.fixture
def every_text_is_long(monkeypatch):
    monkeypatch.setattr(parsing, "LONG_TEXT", 0)
    monkeypatch.setattr(parsing, "PART_LENGTH", 1)
    monkeypatch.setattr(lines, "LONG_TEXT", 0)
    monkeypatch.setattr(editing, "SHORTEST_IN_EXCERPTS", 0)
    monkeypatch.setattr(editing, "LONGEST_PARSED_WHOLE", 100)
    monkeypatch.setattr(long_text, "LONG_STATEMENT", 0)


def outcome(loads, text):
    """Return the data that a parser gives, or else its complaint."""
    try:
        return loads(text)
    except tomllib.TOMLDecodeError as error:
        return str(error)
    except RecursionError:
        return "too deep"


@pytest.mark.usefixtures("every_text_is_long")
@pytest.mark.parametrize(
    "text",
    [
        *(path.read_text(encoding="utf-8") for path in examples(DATA_SUFFIX)),
        SMALL,
        'a = """\n[[b]]\n"""\n[[b]]\nc = 1',
        "[[a]]\nx = 1\n[[b]]\n[[a]]\nx = 2\n[[b]]\ny = 3",
        "[[a]]\n[[b]]\n[a.c]\nx = 1",
        "a = [{}]\n[[a]]",
        "[t]\n[[a]]\n[t]",
        "[[a]]\n[[a]]\nx = 1\n[[a]]\nx = = 2",
        "a = { b = 1, }",
        "a = 06:00",
        "a = " + "[" * 100_000 + "]" * 100_000,
        "a = " + '["]",' * 100_000,
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_a_long_text_reads_as_the_standard_library_reads_it(text):
    assert outcome(parsing.loads, text) == outcome(tomllib.loads, text)


@pytest.mark.usefixtures("every_text_is_long")
@pytest.mark.parametrize(
    "change",
    [
        "orders.2.amount=7",
        "orders.+={tank=A,time=4,amount=1}",
        "orders.2=",
        "orders=",
        "deliveries.+={tank=A,time=4,amount=1}",
        "tanks.A.final=5",
        'tanks."B.1".final=5',
        "tanks.A.name=C",
        'tanks."B.1".name=B',
        "tanks.C={max=1,initial=0}",
        "feeds.1=steam",
        "stages.1.down.+=[5,6]",
        "stages.1.down.1=",
        "stages.1.down.2.2=4.5",
        "stages.1.idle=yes",
        "stages.1.schemes.a.name=c",
        "stages.1.schemes.b=",
        "stages.1.schemes.b.min_run=1",
        "stages.1.schemes.c={produces={A=2}}",
        "stages.1.changeover_time.a.b=1",
        "stages.1.changeover_cost={a={a=1}}",
        "stages.1.changeover_cost.b.a=",
        "stages.+={name=second,schemes={a={produces={A=1}}}}",
        "periods.1={length=6}",
        "periods.+.length=2",
        "periods.1.demand.A=2",
        "periods.2.demand=",
        "units.time=h",
    ],
)
def test_a_long_text_is_edited_without_parsing_it_whole(folder, change):
    (folder / "small.toml").write_text(SMALL, encoding="utf-8")
    document = Document.read(folder / "small.toml")
    changed = document.changed([change])
    assert tomllib.loads(changed.text) == changed.data != document.data
    for comment in ("A comment at the top", "the first", "the last", "by the gate", "slow"):
        assert f"# {comment}\n" in changed.text


@pytest.mark.usefixtures("every_text_is_long")
def test_mistakes_in_a_long_text_name_their_lines(shell, folder):
    (folder / "odd.toml").write_text(SMALL.replace("amount = 3", "amount = -3").replace("b.a =", "b.c ="), "utf-8")
    first, second = shell("check", "odd").err.splitlines()
    assert "line 5: orders.2.amount" in first and "line 22: " in second and "unknown scheme 'c'" in second
