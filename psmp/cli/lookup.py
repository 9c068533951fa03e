"""The subcommands that look something up in a solution. Without a number they take the latest."""

from typing import Annotated

import typer

from psmp.cli.calls import execute, session_for
from psmp.cli.flags import DataDir, From, To, Verbose, window

SOLUTION = "A data file and its solution, or a result file"


def orders(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="FILE [N]", help=f"{SOLUTION}.")],
    product: Annotated[str | None, typer.Option(metavar="NAME", help="Only this product's.")] = None,
    customer: Annotated[str | None, typer.Option(metavar="NAME", help="Only this customer's.")] = None,
    start: From = None,
    end: To = None,
    late: Annotated[bool, typer.Option("--late", help="Only the late ones.")] = False,
    top: Annotated[str | None, typer.Option(metavar="N", help="Only the worst N.")] = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """List each order's covering run and slack, worst first.

    Stock is allotted first in, first out: to the earliest due of a tank's orders, steady demand and draws by stages.
    """
    options = {"product": product, "customer": customer, "late": "yes" if late else None, "top": top}
    execute(session_for(context, data_dir, verbose), "ORDERS", names, **options, **window(start, end))


def worklist(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="FILE [N] [STAGE]", help=f"{SOLUTION}; then a stage.")],
    start: From = None,
    end: To = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """List a line's runs and change-overs for the shift.

    psmp export FILE OUT --what worklist writes them as .html, .xlsx or .csv.
    """
    execute(session_for(context, data_dir, verbose), "WORKLIST", names, **window(start, end))


def find(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="FILE [N] NAME", help=f"{SOLUTION}; then what to find.")],
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Look up a product, an order or a customer."""
    execute(session_for(context, data_dir, verbose), "FIND", names)


def figures(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="FILE [N]", help=f"{SOLUTION}.")],
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Print service, use, change-over time and mean stock."""
    execute(session_for(context, data_dir, verbose), "FIGURES", names)
