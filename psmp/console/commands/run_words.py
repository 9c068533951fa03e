"""What the commands on single runs have in common: `[solution] stage run`, times, and the draft that they act on."""

from dataclasses import dataclass

from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.model.plant import ROUNDING, Plant
from psmp.console.commands.rework import stage_name
from psmp.console.commands.solutions import choose_solution
from psmp.console.session import Session, whole_number
from psmp.console.words import named_options, split_arguments
from psmp.console.workspace import Solution
from psmp.dates import time_of
from psmp.errors import PsmpError, match_name


def draft_to_edit(session: Session, number: str | None = None) -> Draft:
    """Return a draft of the solution with this number, or else of what is in hand."""
    workspace = session.workspace
    drafting, problem = workspace.drafting, workspace.document.problem
    solution: Solution | None = None if number is None else choose_solution(session, [number])[1]
    if solution:
        workspace.document.require(solution.kind.drafting)
        return drafting.start(problem, solution.result)
    if workspace.draft_in_hand is None and workspace.own_result:
        return drafting.start(problem, workspace.own_result)
    return workspace.draft


@dataclass
class RunWords:
    """The arguments of a command, which are taken from the front one by one. What is missing is asked for."""

    session: Session
    draft: Draft
    words: list[str]
    options: dict[str, str]

    @classmethod
    def parse(cls, session: Session, words: list[str], *known_options: str) -> "RunWords":
        plain, assignments = split_arguments(words)
        options = named_options(assignments, *known_options)
        stages = session.workspace.drafting.stage_names(session.workspace.document.problem)
        # A stage may be given by its number too, but is then followed by a run or a scheme.
        has_number = len(plain) > 1 and plain[0].isdecimal() and plain[0] not in stages
        has_number = has_number and not plain[1].isdecimal() and bool(match_name(plain[1], stages))
        return cls(session, draft_to_edit(session, plain.pop(0) if has_number else None), plain, options)

    def next(self, prompt: str, suggestions: list[str] | None = None) -> str:
        return self.words.pop(0) if self.words else self.session.ask_name(prompt, suggestions or [])

    def stage(self) -> str:
        return stage_name(self.draft, self.next("The stage", self.draft.plant.stage_names))

    def run(self, stage: str | None = None) -> RunNumber:
        stage = self.stage() if stage is None else stage
        return RunNumber(stage, whole_number("the run's number", self.next(f"The number of the run on {stage}")))

    def finish(self) -> None:
        if self.words:
            raise PsmpError(f"'{self.words[0]}' is one argument too many; put a name with spaces in quotes")

    def time(self, option: str) -> float | None:
        return time_in(self.draft.plant, option, self.options[option]) if option in self.options else None


def time_in(plant: Plant, what: str, text: str) -> float:
    """Read a number or a date within the horizon."""
    try:
        time = time_of(text, plant.calendar)
    except PsmpError as error:
        raise PsmpError(f"{what}: {error}") from error
    if not 0 <= time <= plant.horizon * (1 + ROUNDING):
        raise PsmpError(f"{what}: {text} is not between {plant.spell_time(0)} and {plant.spell_time(plant.horizon)}")
    return time
