import json
import tomllib

import jsonschema
import pytest
from pydantic import ValidationError

import psmp
from psmp.console.json_schema import json_schema
from psmp.files.folder import examples
from psmp.kinds import kind_names
from tests.places import ROOT
from tests.test_docs import blocks

SCHEMAS = ROOT / "schemas"


def as_json(text):
    """As an editor hands TOML to its validator."""
    return json.loads(json.dumps(tomllib.loads(text), default=lambda date: date.isoformat()))


def test_the_examples_of_the_page_run_and_print_nothing(folder, capfd):
    exec("\n".join(blocks("python.md", "python")), {})
    assert capfd.readouterr() == ("", "")
    assert [path.name for path in folder.iterdir()] == ["result.json"]


@pytest.mark.parametrize(
    "call",
    [
        lambda plant: psmp.load(None),
        lambda plant: psmp.load("no such file"),
        lambda plant: psmp.solve("hasebe"),
        lambda plant: psmp.solve(plant, time_limit=-1),
        lambda plant: psmp.solve(plant, seed="one"),
        lambda plant: psmp.solve(plant, keep=(1, 2)),
        lambda plant: psmp.solve(plant, method="best"),
        lambda plant: psmp.solve(plant, method=None),
        lambda plant: psmp.solve(plant, method=""),
        lambda plant: psmp.solve(psmp.load("tank-flexible"), method=7),
        lambda plant: psmp.solve(psmp.load("tank-flexible"), keep=(5, 2, 3)),
        lambda plant: psmp.solve(plant, keep=(10**30, 2, 3)),
        lambda plant: psmp.solve(plant, work_limit=float("nan")),
        lambda plant: psmp.solve(plant, seed=10**5000),
        lambda plant: plant.periods.append(psmp.Plant) or psmp.solve(plant),
        lambda plant: psmp.load(b"hasebe"),
        lambda plant: psmp.save(None, "copy.toml"),
        lambda plant: psmp.save(plant, "\0"),
        lambda plant: psmp.save(plant, "."),
        lambda plant: psmp.check(plant, None),
        lambda plant: psmp.check(plant, "long" * 100),
        lambda plant: psmp.check(psmp.load("tank-flexible"), psmp.solve(plant, method="classic")),
        lambda plant: psmp.check(plant, "missing.json"),
        lambda plant: psmp.check(plant, psmp.solve(psmp.load("flowshop-six"), work_limit=5)),
    ],
)
def test_there_is_one_family_of_errors(hasebe, call):
    with pytest.raises(psmp.PsmpError):
        call(hasebe)


def test_a_limit_too_large_for_a_float_is_as_good_as_none(hasebe):
    assert psmp.solve(hasebe, method="classic", time_limit=10**400).objective == pytest.approx(1001.075, abs=1e-3)


def test_a_record_cannot_be_assigned_to(hasebe):
    with pytest.raises(ValidationError, match="frozen"):
        hasebe.tanks["P1"].max = 1500


@pytest.mark.parametrize("path", examples(".toml"), ids=lambda path: path.stem)
def test_each_example_fits_its_schema_and_survives_saving(path):
    problem = psmp.load(path)
    jsonschema.validate(as_json(path.read_text(encoding="utf-8")), json_schema(problem.kind))
    psmp.save(problem, "copy.toml")
    assert psmp.load("copy") == problem


def test_the_schema_takes_dates_and_refuses_slips(write_plant):
    def errors(*replacements):
        data = as_json(write_plant(*replacements).read_text(encoding="utf-8"))
        return len(list(jsonschema.Draft7Validator(json_schema("campaign")).iter_errors(data)))

    down = 'name = "batch"\ndown = [[2027-03-04, 9]]\ndown_every = [{ every = "week", from = "Sat", to = "Mon" }]'
    assert errors("feeds =", "start = 2027-03-01T06:00:00\nfeeds =", 'name = "batch"', down) == 0
    assert errors("min = 100", "mni = 100") == errors("min = 100", "min = -1") == 1


@pytest.mark.parametrize("kind", kind_names())
def test_the_published_schema_is_current(shell, kind):
    published = (SCHEMAS / f"{'plant' if kind == 'campaign' else kind}.schema.json").read_text(encoding="utf-8")
    assert json.loads(published) == json.loads(shell("schema", kind).out), f"psmp schema {kind} prints it"
