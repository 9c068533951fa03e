"""The keys that say how one kind of export is read. They bear on IMPORT alone, and on no schedule."""

from typing import Annotated

from pydantic import Field

from psmp.files.declarations import About, InWorkbook
from psmp.files.schema import Label, Table


class ImportChoices(Table):
    """How a sheet of demand, orders, deliveries or stocks is read."""

    source: Annotated[Label, About("The name of the sheet for which the choices were made")] = ""
    header: Annotated[
        list[Label], About("The headings by which such a sheet is known", noun="heading"), InWorkbook("Import headings")
    ] = Field(default_factory=list)
    options: Annotated[
        list[Label], About("Options of IMPORT, such as where=status=open", noun="option"), InWorkbook("Import options")
    ] = Field(default_factory=list)
