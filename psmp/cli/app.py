"""The subcommands. Each imports the rest only when it is needed, so that --help answers at once."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from psmp.cli import lookup
from psmp.cli.calls import GlobalFlags, as_words, execute, global_flags, session_for
from psmp.cli.flags import (
    Afresh,
    AsJson,
    Changes,
    Columns,
    DataDir,
    Dates,
    Decimal,
    Demand,
    Encoding,
    File,
    Fixes,
    From,
    Ignore,
    Items,
    Output,
    Seed,
    SheetName,
    Sums,
    To,
    Totals,
    Verbose,
    Where,
    WorkLimit,
    sheet_options,
    window,
)
from psmp.errors import PsmpError, pick
from psmp.start import BEGAN, start_front_end

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
)


@app.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    plain: Annotated[bool, typer.Option("--plain", help="The READY prompt, line by line.")] = False,
    data_dir: DataDir = None,
    verbose: Verbose = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version and leave.")] = False,
) -> None:
    """Schedule a multi-product plant. Try: psmp run hasebe

    With no command, PSMP opens its full screen, or reads commands from standard input if that is not a terminal.
    """
    context.obj = GlobalFlags(data_dir, verbose)
    if version:
        from importlib.metadata import version as version_of

        print(f"psmp {version_of('psmp')}")
        raise typer.Exit
    if not context.invoked_subcommand:
        start_front_end(data_dir, plain=plain, verbose=verbose)


@app.command("open")
def open_file(context: typer.Context, file: File, data_dir: DataDir = None, verbose: Verbose = False) -> None:
    """Open the full screen with a file loaded."""
    flags = global_flags(context, data_dir, verbose)
    start_front_end(flags.data_dir, file=file, verbose=flags.verbose)


@app.command()
def run(
    context: typer.Context,
    file: File,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="auto, classic, or one of a study's. [default: auto]")
    ] = None,
    keep: Annotated[str | None, typer.Option(metavar="Q,R,W", help="What classic keeps. [default: 4,2,3]")] = None,
    time_limit: Annotated[str | None, typer.Option(metavar="SECONDS", help="[default: 10; none for classic]")] = None,
    work_limit: WorkLimit = None,
    seed: Seed = None,
    changes: Changes = None,
    fix: Fixes = None,
    start: Annotated[
        str | None, typer.Option(metavar="N|RESULT.json", help="Begin from a stored solution or a result file.")
    ] = None,
    demand: Demand = None,
    totals: Totals = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    ignore: Ignore = None,
    column: Columns = None,
    item: Items = None,
    where: Where = None,
    sums: Sums = None,
    afresh: Afresh = False,
    as_json: AsJson = False,
    output: Output = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Find a schedule, or solve a study; print the result and store it."""
    from psmp.console.run_options import RunOptions
    from psmp.console.shell import run_file

    options = RunOptions(start=start, began=BEGAN, fixes=fix or [], changes=changes or [])
    options.set_given(method=method, keep=keep, time=time_limit, work=work_limit, seed=seed, demand=demand)
    options.set_given(
        **sheet_options(ignore=ignore, totals=totals, decimal=decimal, dates=dates, sheet=sheet, encoding=encoding)
    )
    options.set_given(**sheet_options(column=column, item=item, where=where, sums=sums, afresh=afresh or None))
    run_file(session_for(context, data_dir, verbose), file, options, as_json=as_json, output=output)


@app.command()
def replan(
    context: typer.Context,
    file: File,
    old: Annotated[str, typer.Argument(metavar="RESULT.json", help="The old plan: a file, or a solution's number.")],
    at: Annotated[str, typer.Option(metavar="TIME", help="What lies before stays as it was. A number or a date.")],
    stock: Annotated[list[str] | None, typer.Option(metavar="TANK=AMOUNT", help="A stock measured at TIME.")] = None,
    freeze: Annotated[str | None, typer.Option(metavar="UNTIL|+LENGTH", help="Keep the old plan this far.")] = None,
    fewest_changes: Annotated[bool, typer.Option("--fewest-changes", help="Stay close to the old plan.")] = False,
    roll: Annotated[str | None, typer.Option(metavar="FILE", help="Only write the plant that starts at TIME.")] = None,
    method: Annotated[str | None, typer.Option(metavar="auto")] = None,
    time_limit: Annotated[str | None, typer.Option(metavar="SECONDS", help="[default: 10]")] = None,
    work_limit: WorkLimit = None,
    seed: Seed = None,
    changes: Changes = None,
    fix: Fixes = None,
    demand: Demand = None,
    totals: Totals = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    ignore: Ignore = None,
    column: Columns = None,
    item: Items = None,
    where: Where = None,
    sums: Sums = None,
    afresh: Afresh = False,
    as_json: AsJson = False,
    output: Output = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Keep a schedule up to a time, and solve the rest for the plant as it is now."""
    from psmp.console.commands import memory, replanning
    from psmp.console.run_options import RunOptions
    from psmp.console.shell import run_file
    from psmp.seam import ReplanRequest

    options = RunOptions(began=BEGAN, fixes=fix or [], changes=changes or [])
    options.set_given(method=method, time=time_limit, work=work_limit, seed=seed, demand=demand)
    options.set_given(
        **sheet_options(ignore=ignore, totals=totals, decimal=decimal, dates=dates, sheet=sheet, encoding=encoding)
    )
    options.set_given(**sheet_options(column=column, item=item, where=where, sums=sums, afresh=afresh or None))
    session = session_for(context, data_dir, verbose)
    asked = ReplanRequest(old, at, stocks=stock or [], freeze=freeze, fewest_changes=fewest_changes, roll=roll)
    if not roll:
        run_file(session, file, options, as_json=as_json, output=output, solve=partial(replanning.replan_memory, asked))
    elif as_json or output:
        raise PsmpError("--roll writes a plant and no result, so it takes neither --json nor --output")
    else:
        memory.load_file(session, file)
        replanning.roll_forward(session, asked, options)


@app.command()
def compare(
    context: typer.Context,
    names: Annotated[
        list[str], typer.Argument(metavar="FILE N [FILE] M", help="A result file may stand for a number.")
    ],
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Set two solutions side by side."""
    session = session_for(context, data_dir, verbose)
    execute(session, "COMPARE", names, decimal=decimal, dates=dates, sheet=sheet, encoding=encoding)


for command in (lookup.orders, lookup.worklist, lookup.find, lookup.figures):
    app.command()(command)


@app.command()
def sweep(
    context: typer.Context,
    file: File,
    swept: Annotated[str, typer.Argument(metavar="PATH=FROM..TO", help="Such as tanks.P1.max=1200..2400.")],
    points: Annotated[str | None, typer.Option(metavar="N", help="[default: 5]")] = None,
    time_limit: Annotated[str | None, typer.Option(metavar="SECONDS", help="For each point. [default: 2]")] = None,
    work_limit: WorkLimit = None,
    seed: Seed = None,
    changes: Changes = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Solve over a range of one value, and show what it would save."""
    from psmp.console.commands import insight, memory
    from psmp.console.run_options import RunOptions

    options = RunOptions(changes=changes or [])
    options.set_given(time=time_limit, work=work_limit, seed=seed)
    session = session_for(context, data_dir, verbose)
    memory.load_file(session, file)
    insight.sweep_memory(session, swept, points, options)


@app.command()
def check(
    context: typer.Context,
    file: File,
    result: Annotated[
        str | None, typer.Argument(metavar="[RESULT.json]", help="A schedule, or a sheet of runs.")
    ] = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    column: Columns = None,
    where: Where = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Check a data file, or replay a schedule against it."""
    names = [name for name in (file, result) if name is not None]
    session = session_for(context, data_dir, verbose)
    options = sheet_options(decimal=decimal, dates=dates, sheet=sheet, encoding=encoding, column=column, where=where)
    execute(session, "CHECK", names, **options)


@app.command("import")
def import_sheet(
    context: typer.Context,
    file: File,
    spreadsheet: Annotated[str, typer.Argument(metavar="SHEET", help="A CSV, TSV, xlsx, xls or ods file.")],
    save: Annotated[bool, typer.Option("--save", help="Write the changes to FILE.")] = False,
    remember: Annotated[bool, typer.Option("--remember", help="Keep these options for the next such sheet.")] = False,
    what: Annotated[
        str | None,
        typer.Option(metavar="TABLE", help="demand, orders, deliveries, stocks, routings, products or changeovers."),
    ] = None,
    totals: Totals = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    ignore: Ignore = None,
    column: Columns = None,
    item: Items = None,
    where: Where = None,
    sums: Sums = None,
    afresh: Afresh = False,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Show what a spreadsheet changes in a file, and with --save change it."""
    from psmp.console.commands.importing import import_words

    options = sheet_options(ignore=ignore, totals=totals, decimal=decimal, dates=dates, sheet=sheet, encoding=encoding)
    options |= sheet_options(
        remember=remember or None, column=column, item=item, where=where, sums=sums, afresh=afresh or None
    )
    session = session_for(context, data_dir, verbose)
    if import_words(session, as_words([file, spreadsheet], what=what, save="yes" if save else None, **options)):
        session.say("\nAdd --save to write these changes.")


@app.command()
def export(
    context: typer.Context,
    names: Annotated[
        list[str], typer.Argument(metavar="FILE [N] OUT", help="A data file and its solution, or a result file.")
    ],
    what: Annotated[
        str | None, typer.Option(metavar="data|worklist|orders", help="Write that, and not the whole solution.")
    ] = None,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="Only this stage's work list.")] = None,
    start: From = None,
    end: To = None,
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Write a solution as .html, .xlsx, .csv, .svg, .png, .lp, .mps or .json."""
    session = session_for(context, data_dir, verbose)
    execute(session, "EXPORT", names, what=what, stage=stage, **window(start, end))


@app.command()
def script(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE.psmp")],
    data_dir: DataDir = None,
    verbose: Verbose = False,
) -> None:
    """Run a command file, up to its first error."""
    from psmp.console.table import run_script
    from psmp.files.folder import SCRIPT_SUFFIX

    session = session_for(context, data_dir, verbose)
    run_script(session, session.workspace.folder.find(file, SCRIPT_SUFFIX))
    if session.workspace.unsaved:
        session.display.warn(f"the unsaved changes to {session.workspace.document.name} are not kept; SAVE writes them")


@app.command()
def schema(kind: Annotated[str, typer.Argument(metavar="[KIND]")] = "campaign", verbose: Verbose = False) -> None:
    """Print the JSON Schema of a plant file, or of a kind of study."""
    from psmp.console.json_schema import json_schema
    from psmp.files.store import json_bytes
    from psmp.kinds import kind_names

    print(json_bytes(json_schema(pick("kind", kind, kind_names()))).decode(), end="")


@app.command()
def examples(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Argument(metavar="[FOLDER]")] = None,
    verbose: Verbose = False,
) -> None:
    """List the examples, or copy them to a folder."""
    from psmp.console.shell import show_examples

    show_examples(session_for(context, None, verbose), folder)
