"""PIN and UNPIN change the `pinned` key of a stage in memory."""

from psmp.campaign.check.replay import WholeRun
from psmp.campaign.edit.board import pins
from psmp.campaign.edit.board.edits import timed_run
from psmp.campaign.model.stage import Pin
from psmp.campaign.report.edits import is_timed, pin_words
from psmp.console.commands.run_words import RunWords, time_in
from psmp.console.session import Session
from psmp.errors import PsmpError, match_name, pick
from psmp.report.table import counted

ALL = "all"
THROUGH = ".."


def pin(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words)
    plant = given.draft.plant
    if not words:
        listed = [pin_words(plant, stage.name, each) for stage in plant.stages for each in stage.pinned]
        session.say("\n".join(listed) or "Nothing is pinned. PIN STAGE RUN holds a run at its time.")
        return
    stage = given.stage()
    if _names_scheme(given, stage):
        scheme = pick("scheme", given.next("The scheme"), plant.stage(stage).schemes)
        start, end = _window(given, given.next(f"When {scheme} runs, as FROM{THROUGH}TO"))
        new = Pin(scheme=scheme, start=start, end=end)
    else:
        new = pins.pin_of(plant, _run(given, stage))
    given.finish()
    if new in plant.stage(stage).pinned:
        session.say(f"That is pinned already: {pin_words(plant, stage, new)}.")
        return
    _change(session, f"pinning {new.scheme} on {stage}", [pins.adding(plant, stage, new)])
    is_unmet = is_timed(given.draft) and not pins.is_met(plant, stage, new, given.draft.runs(stage))
    advice = "The plan in hand does not run it then; MEND, RUN or REPLAN sees to that" if is_unmet else "RUN keeps it"
    session.say(f"Pinned {pin_words(plant, stage, new)}. {advice}, and SAVE or KEEP writes it to the file.")


def unpin(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words)
    plant = given.draft.plant
    if [word.casefold() for word in given.words] == [ALL] and not match_name(ALL, plant.stage_names):
        found, place = {stage.name: stage.pinned for stage in plant.stages}, "the plant"
    else:
        stage = given.stage()
        place = " ".join([stage, *given.words])
        found = {stage: _pins_meant(given, stage)}
        given.finish()
    gone = [pin_words(plant, stage, each) for stage, of_stage in found.items() for each in of_stage]
    if not gone:
        raise PsmpError(f"{place} has no pin; PIN lists the pins")
    changes = [change for stage, of_stage in found.items() for change in pins.removing(plant, stage, of_stage)]
    _change(session, f"unpinning {place}", changes)
    session.say(f"Unpinned {gone[0]}." if len(gone) == 1 else f"Took away {counted(len(gone), 'pin')}.")


def _pins_meant(given: RunWords, stage: str) -> list[Pin]:
    plant = given.draft.plant
    if not given.words:
        return plant.stage(stage).pinned
    if not _names_scheme(given, stage):
        run = _run(given, stage)
        return pins.pins_within(plant, stage, run.scheme, run.start, run.end)
    scheme = pick("scheme", given.next("The scheme"), plant.stage(stage).schemes)
    start, end = _window(given, given.next("When")) if given.words else (0.0, plant.horizon)
    return pins.pins_within(plant, stage, scheme, start, end)


def _names_scheme(given: RunWords, stage: str) -> bool:
    """A number on its own is that of a run, even if a scheme has it for its name."""
    words = given.words
    if not words or not words[0].isdecimal():
        return bool(words)
    return len(words) > 1 and words[0] in given.draft.plant.stage(stage).schemes


def _run(given: RunWords, stage: str) -> WholeRun:
    return timed_run(given.draft, given.run(stage))


def _window(given: RunWords, text: str) -> tuple[float, float]:
    first, through, last = text.partition(THROUGH)
    if not (first and through and last):
        raise PsmpError(f"'{text}' is not a stretch of time; write FROM{THROUGH}TO, such as 100{THROUGH}112")
    start, end = (time_in(given.draft.plant, text, part) for part in (first, last))
    if end <= start:
        raise PsmpError(f"{text}: the end must be after the start")
    return start, end


def _change(session: Session, label: str, changes: list[str]) -> None:
    workspace = session.workspace
    workspace.record(label, workspace.with_document(workspace.document.changed(changes)))
