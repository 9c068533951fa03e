"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

File = Annotated[str, typer.Argument(metavar="FILE", help="A path, a file of the data folder, or an example.")]
DataDir = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="The data folder. [default: $PSMP_DATA, ./datafiles if it exists, or .]"),
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show the log of what PSMP is doing.")]
WorkLimit = Annotated[str | None, typer.Option(metavar="N", help="Stop after so much work, repeatably.")]
Seed = Annotated[str | None, typer.Option(metavar="N", help="For the random search. [default: 1]")]
Changes = Annotated[list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Change a value for this run.")]
Fixes = Annotated[list[str] | None, typer.Option(metavar="STAGE=A,B:7.5,C", help="The stage starts with these runs.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result file and nothing else.")]
Output = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the result file here.")]
Demand = Annotated[str | None, typer.Option(metavar="SHEET", help="Demand for this run, from CSV or a workbook.")]
Totals = Annotated[
    bool | None, typer.Option("--totals/--no-totals", help="The sheet's demand is in amounts, or rates.")
]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The sheet's decimal mark.")]
Dates = Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order in the sheet's dates.")]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of a CSV file, such as cp1250.")]
Ignore = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Leave a column of the sheet out.")]
Columns = Annotated[list[str] | None, typer.Option(metavar="HEADING=MEANING", help="Say what a column holds.")]
Items = Annotated[list[str] | None, typer.Option(metavar="CODE=TANK", help="An item's tank, or a sheet of codes.")]
Where = Annotated[list[str] | None, typer.Option(metavar="HEADING=VALUE", help="Read only such rows. Also != < >")]
Sums = Annotated[str | None, typer.Option(metavar="no", help="Read rows that only look like sums.")]
Afresh = Annotated[bool, typer.Option("--afresh", help="Do without the choices that the plant remembers.")]
From = Annotated[str | None, typer.Option("--from", metavar="TIME", help="A list starts at this number or date.")]
To = Annotated[str | None, typer.Option("--to", metavar="TIME|+LENGTH", help="A list ends here.")]


def window(start: str | None, end: str | None) -> dict[str, str | None]:
    """Return --from and --to as the options of the prompt."""
    return {"from": start, "to": end}


def sheet_options(**flags: str | bool | list[str] | None) -> dict[str, str | None]:
    """Return the flags for reading a sheet as the options of the prompt. A repeated flag has a line each."""
    options: dict[str, str | None] = {}
    for name, value in flags.items():
        if isinstance(value, bool):
            options[name] = "yes" if value else "no"
        else:
            options[name] = "\n".join(value) or None if isinstance(value, list) else value
    return options
