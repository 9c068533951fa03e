"""No front end asks which kind of problem it has: it calls the kind, or requires one of its capabilities."""

import ast

import pytest

from psmp.kinds import kind_names
from tests.places import ROOT

FRONT_ENDS = ["cli", "console", "tui", "api.py", "document.py", "start.py"]
CLASSES_OF_ONE_KIND = {"Plant", "Result", "CampaignKind", "Study", "StudyKind", "StudyResult"}
TELLTALE_NAMES = {"is_study", "_is_study", "is_campaign", "is_plant"}
TELLTALE_ATTRIBUTES = {*TELLTALE_NAMES, "study", "campaign"}


def names_in(node):
    return {getattr(inner, "id", None) or getattr(inner, "attr", None) for inner in ast.walk(node)}


def names_a_kind(node):
    constants = {inner.value for inner in ast.walk(node) if isinstance(inner, ast.Constant)}
    return bool(constants & set(kind_names())) or "DEFAULT_KIND" in names_in(node)


def is_kind_test(node):
    match node:
        case ast.Call(func=ast.Name("isinstance" | "issubclass"), args=[_, classes]) | ast.MatchClass(cls=classes):
            return bool(names_in(classes) & CLASSES_OF_ONE_KIND)
        case ast.Compare(left=left, comparators=others):
            return names_a_kind(node) or any(
                isinstance(side, ast.Name) and side.id in CLASSES_OF_ONE_KIND for side in (left, *others)
            )
        case ast.MatchValue():
            return names_a_kind(node)
        case ast.Attribute(attr=name):
            return name in TELLTALE_ATTRIBUTES
        case ast.Name(id=name) | ast.arg(arg=name):
            return name in TELLTALE_NAMES
    return False


def kind_tests_in(source):
    return [node for node in ast.walk(ast.parse(source)) if is_kind_test(node)]


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_no_front_end_tests_the_kind(front_end):
    place = ROOT / "psmp" / front_end
    paths = sorted(place.rglob("*.py")) if place.is_dir() else [place]
    found = [
        f"{path.name}, line {node.lineno}: {ast.unparse(node)}"
        for path in paths
        for node in kind_tests_in(path.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "isinstance(problem, Plant)",
        "isinstance(result, int | studies.StudyResult)",
        "type(problem) is Plant",
        "problem.kind != 'campaign'",
        "name in ('flowshop', 'tank')",
        "name == DEFAULT_KIND",
        "document.study.methods",
        "def keys(is_study): ...",
        "match problem:\n case Plant(): ...",
        "match problem.kind:\n case 'network': ...",
    ],
)
def test_each_way_of_testing_the_kind_is_noticed(source):
    assert kind_tests_in(source)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("keep", "tank-flexible is a tank study, and this is for campaign plants only"),
        ("manual A", "nothing of a tank study is given by hand; CGMDAT changes its data"),
        ("run fix=A", "nothing of a tank study is given by hand; CGMDAT changes its data"),
        ("import sheet.csv", "a tank study takes nothing from a sheet; CGMDAT changes its data"),
        ("compare 1 sheet.csv", "sheet.csv does not say which plant it is for; name the plant's file first"),
        ("export out.lp", "out.lp: this tank file has no linear model; .html holds all that it has"),
        ("export out.lp slots=2", "slots= is for the model of a campaign plant"),
        ("export out.toml", "out.toml: this tank file has no answer that is a data file in turn; what=data writes"),
        ("export out.xlsx what=data", "out.xlsx: this tank file has no workbook of its data; what=data writes"),
        ("run q=3", "Q, R and W belong to the classic method, which is for campaign plants only"),
    ],
)
def test_a_capability_that_a_kind_lacks_is_refused(commands, folder, line, message):
    (folder / "sheet.csv").write_text("a,b\n1,2\n")
    ran = commands("run tank-flexible", line)
    assert ran.code == 2
    assert message in ran.err
