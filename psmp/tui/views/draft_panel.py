"""The three parts of the Manual tab: a draft's chart, the sequence of one stage, and the verdict on it."""

from dataclasses import replace
from typing import NamedTuple

from rich.text import Text

from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.reach import Reach, Span
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.report.charts import lanes, plant_chart, resource_plots, schedule_chart, stock_plot, store_plot
from psmp.campaign.report.draft import obstacle, supply_label, verdict
from psmp.campaign.report.edits import run_line
from psmp.report.chart import Chart
from psmp.report.curves import Mark, Plot
from psmp.report.gantt import BAR_STYLES
from psmp.report.table import counted, figure
from psmp.tui.colours import GREEN, RED
from psmp.tui.views.assessment import Assessment

NO_SEQUENCE = "no order yet"
MOST_SCHEME_KEYS = 9  # the keys 1 to 9 add a run


class Selection(NamedTuple):
    stage: str
    position: int
    """It counts the stage's `listed_items` from 0."""


def scheme_keys(stage: Stage) -> dict[str, str]:
    """Return the scheme that each number key adds."""
    return {str(number): scheme for number, scheme in enumerate(list(stage.schemes)[:MOST_SCHEME_KEYS], 1)}


def draft_chart(draft: Draft) -> Chart:
    """Draw a draft as far as it has been timed."""
    plant, reach = draft.plant, draft.known_reach
    if not draft.sequences or reach is None:
        return plant_chart(plant, lanes=[replace(lane, remark=NO_SEQUENCE) for lane in lanes(plant, {})])
    if reach.fits and draft.has_every_stage:
        return schedule_chart(plant, reach.runs, reach.replay)
    ending = obstacle(plant, reach) if reach.time < plant.horizon else ""
    remarked = [
        replace(lane, remark=ending if lane.name in draft.sequences else NO_SEQUENCE)
        for lane in lanes(plant, reach.runs, reach.time, reach.faults if reach.fits else ())
    ]
    return plant_chart(plant, lanes=remarked, plots=_decided_plots(plant, reach))


def _decided_plots(plant: Plant, reach: Reach) -> list[Plot]:
    """Draw the tanks and stores whose stock the sequences decide, and mark the limit that stops them."""
    plots = resource_plots(plant, reach.replay)
    for name in reach.tanks:
        history = reach.replay.tanks[name]
        plot = stock_plot(plant, name, history)
        if reach.stop and reach.stop.tank == name and not (reach.has_given_up and reach.stop.by_shipment):
            alarm = Mark(reach.stop.time, history.stock_at(reach.stop.time), upper=reach.stop.full, beyond=True)
            plot = replace(plot, marks=[*plot.marks, alarm])
        plots.append(plot)
    decided = set(reach.tanks)
    for name, load in reach.replay.stores.items():
        if decided.issuperset(plant.stores[name].tanks):
            plots.append(store_plot(plant, name, load))
    return plots


def listed_items(draft: Draft, stage: str) -> list[tuple[SequenceItem, Span | None]]:
    """Return the items that can be selected, with their spans. A plan that keeps its times lists only its runs."""
    spans = draft.known_reach.spans.get(stage, ()) if draft.known_reach else ()
    items = [(item, spans[at] if at < len(spans) else None) for at, item in enumerate(draft.sequences.get(stage, ()))]
    schemes = draft.plant.stage(stage).schemes
    return [(item, span) for item, span in items if item.scheme in schemes or not draft.edits_locally]


def sequence_line(draft: Draft, selection: Selection, marked: Selection | None, width: int) -> Text:
    """List the stage's items with their lengths, scrolled so that the selected one and the next are in sight."""
    stage, selected = selection
    head = Text(f" {stage} ✎ " if stage in draft.by_hand else f" {stage} ", "bold")
    labels = _item_labels(draft, selection, marked)
    if not labels:
        return head.append(f" {NO_SEQUENCE}: press a, or the number of a scheme", "not bold dim")
    room = width - head.cell_len - 2
    first = 0
    while first < selected and sum(label.cell_len for label in labels[first : selected + 2]) > room:
        first += 1
    line = Text.assemble(head, "‹" if first else "", *labels[first:], no_wrap=True)
    line.truncate(width, overflow="ellipsis")
    return line


def _item_labels(draft: Draft, selection: Selection, marked: Selection | None) -> list[Text]:
    schemes = draft.plant.stage(selection.stage).schemes
    styles = {scheme: BAR_STYLES[number % len(BAR_STYLES)] for number, scheme in enumerate(schemes)}
    brackets = {marked: ("<", ">"), selection: ("[", "]")}
    labels = []
    for at, (item, span) in enumerate(listed_items(draft, selection.stage)):
        length = ""
        if item.length:
            length = f"={item.length:.4g}" if draft.edits_locally else f"={item.length:g}"
        elif span:
            length = f" {figure(span.length)}"
        left, right = brackets.get(Selection(selection.stage, at), (" ", " "))
        number = (f"{at + 1} " if draft.edits_locally else "", "dim")
        name = (item.scheme, styles.get(item.scheme, "italic"))
        labels.append(Text.assemble(left, number, name, length, right, style="bold" if left == "[" else "not bold"))
    return labels


def board_lines(draft: Draft, run: RunNumber | None, fault: int | None, effect: str) -> Text:
    """Return three lines on a draft that keeps its times: the selected run, its faults, and what the last edit did."""
    faults = draft.whole.faults
    if faults:
        count = counted(len(faults), "fault") if fault is None else f"Fault {fault + 1} of {len(faults)}"
        state = Text.assemble(
            (f"✗ {count} ", f"bold {RED}"), ("(n shows, m mends) ", "dim"), faults[fault or 0].message
        )
    elif draft.has_every_stage:
        state = Text.assemble(("✓ ", f"bold {GREEN}"), "It breaks no rule. ", ("k keeps it; R re-times all.", "dim"))
    else:
        state = Text("  A stage has no order yet; c completes the draft.")
    return Text("\n").join([Text(f"  {run_line(draft, run)}" if run else ""), state, Text(f"  {effect}")])


def verdict_lines(draft: Draft, stage: str, assessment: Assessment, effect: str) -> Text:
    """Return three lines: the stage on its own, all stages together, and either the costs or what could follow."""
    plant, whole = draft.plant, draft.known_reach
    on_its_own = Text()
    if effect and whole and whole.is_valid:
        on_its_own = Text(f"  {effect}")
    elif stage in draft.sequences and assessment.alone:
        on_its_own = _verdict_line(plant, "On its own it", assessment.alone)
    elif stage in draft.sequences:
        on_its_own = Text("… timing the runs", "dim")
    together = _verdict_line(plant, f"{supply_label(draft)} it", whole) if whole else Text()
    if whole and whole.is_valid and draft.has_every_stage:
        last = _costs_line(plant, whole)
    else:
        last = _next_runs_line(plant, stage, assessment)
    return Text("\n").join([on_its_own, together, last])


def _verdict_line(plant: Plant, label: str, reach: Reach) -> Text:
    sign = ("✓ ", f"bold {GREEN}") if reach.is_valid else ("✗ ", f"bold {RED}")
    return Text.assemble(sign, (f"{label} ", "dim"), verdict(plant, reach))


def _costs_line(plant: Plant, whole: Reach) -> Text:
    costs = [f"{name} {figure(cost.total)}" for name, cost in whole.replay.costs.items()]
    if plant.prices_stock:
        costs.insert(0, f"stock {figure(whole.replay.split.stock)}")
    return Text.assemble(("  Costs ", "dim"), " · ".join(costs))


def _next_runs_line(plant: Plant, stage: str, assessment: Assessment) -> Text:
    """List the schemes that could follow, each with its key. Those that get furthest come first."""
    reaches = assessment.with_next_run
    keys = {scheme: key for key, scheme in scheme_keys(plant.stage(stage)).items()}
    line = Text("  Next " if reaches else "", "dim")
    for scheme in sorted(reaches, key=lambda scheme: -round(reaches[scheme].time, 6)):
        line.append(f" {keys.get(scheme, '')} ", "not dim reverse")
        line.append(f" {scheme} → {figure(reaches[scheme].time)}   ", "not dim")
    return line
