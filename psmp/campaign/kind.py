"""The campaign plant, as the commands see a kind of file."""

from rich.console import Group, RenderableType

from psmp.campaign.check.result import Result, result_data, result_from
from psmp.campaign.edit.entry import enter_plant
from psmp.campaign.model.changes import change
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report import solution
from psmp.campaign.report.costs import cost_split
from psmp.campaign.report.data import data_listing, outline
from psmp.campaign.report.flow import FittedFlow
from psmp.files.cells import EditorTable
from psmp.files.paths import Data
from psmp.report.table import counted, with_unit


class Campaign:
    model = Plant
    build = staticmethod(build_plant)
    change = staticmethod(change)
    enter = staticmethod(enter_plant)
    outline = staticmethod(outline)
    data_listing = staticmethod(data_listing)
    report = staticmethod(solution.report)
    result_data = staticmethod(result_data)
    result_from = staticmethod(result_from)

    def facts(self, plant: Plant) -> str:
        return f"{counted(len(plant.stages), 'stage')} · {plant.horizon:g} {plant.units.time}"

    def sheet_names(self, plant: Plant, data: Data) -> list[str]:
        from psmp.campaign.edit.tables import sheet_names  # solving needs no tomlkit

        return sheet_names(plant)

    def sheet(self, plant: Plant, data: Data, number: int) -> EditorTable:
        from psmp.campaign.edit.tables import sheet

        return sheet(plant, data, number)

    def overview(self, plant: Plant) -> tuple[str, str, RenderableType]:
        return "Flow", "From feeds to demand", FittedFlow(plant)

    def objective(self, result: Result) -> str:
        assert result.objective is not None
        return with_unit(result.objective, result.plant.units.cost)

    def headline(self, result: Result) -> tuple[str, str]:
        assert result.replay
        return f"Total {cost_split(result.plant, result.replay.split, brief=True)}", solution.standing(result)

    def solution_listing(self, result: Result) -> RenderableType:
        return Group(solution.total(result), solution.tables(result), solution.figures(result))
