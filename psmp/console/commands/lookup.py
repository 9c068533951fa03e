"""Commands that look something up in the plan, and change nothing: ORDERS, WORKLIST, FIND and FIGURES."""

from dataclasses import replace

from psmp.console.session import Session, at_most
from psmp.console.shown_plan import ORDER_OPTIONS, WORK_OPTIONS, ShownPlan, chosen_list, shown_plan, split_plan_names
from psmp.console.words import named_options, split_arguments
from psmp.files.quoting import quote
from psmp.report.listing import Listing
from psmp.report.table import Table

EVERYTHING = "-"
MOST_ROWS_IN_SIGHT = 20  # below a longer table, its title has scrolled away


def orders(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    plan, selection = chosen_list(session.workspace, names, named_options(assignments, *ORDER_OPTIONS), "product")
    listing = plan.view.orders(selection)
    table = listing.blocks[0]
    if isinstance(table, Table) and len(table.rows) > MOST_ROWS_IN_SIGHT and selection.top is None:
        listing = replace(listing, blocks=[*listing.blocks, f"{table.note} ORDERS top=20 lists only the worst."])
    _show(session, plan, listing)


def work_list(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    plan, selection = chosen_list(session.workspace, names, named_options(assignments, *WORK_OPTIONS), "stage")
    _show(session, plan, plan.view.work_lists(selection))


def find(session: Session, words: list[str]) -> None:
    plan_names, name = split_plan_names(session.workspace, at_most(3, words), needs_name=True)
    if name != EVERYTHING:
        plan = shown_plan(session.workspace, plan_names)
        if name is None:
            name = session.ask_name("The product, order or customer", plan.view.names())
    if name == EVERYTHING:
        session.display.show(Listing(["Everything is shown again."]))
    else:
        _show(session, plan, plan.view.find(name))


def figures(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    named_options(assignments)
    plan = shown_plan(session.workspace, at_most(2, list(map(quote, names))))
    _show(session, plan, plan.view.figures())


def _show(session: Session, plan: ShownPlan, listing: Listing) -> None:
    heading = " ".join(filter(None, [f"{plan.origin}.", plan.caution]))
    session.display.show(replace(listing, blocks=[heading, *listing.blocks]))
