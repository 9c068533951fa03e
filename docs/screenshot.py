"""Makes the README's picture: python docs/screenshot.py"""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from psmp.console.workspace import Workspace
from psmp.files.folder import DataFolder
from psmp.tui.app import Workbench


async def picture(folder: Path) -> str:
    app = Workbench(Workspace(DataFolder(folder)))
    async with app.run_test(size=(110, 32)) as pilot:
        await pilot.press(*"run hasebe", "enter")
        while app.runner.pending:
            await pilot.pause(0.1)
        await pilot.press("f3", *"......")
        await pilot.pause(0.2)
        return re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)  # it needs no network


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_STATE_HOME"] = scratch
        Path(__file__).with_name("screen.svg").write_text(asyncio.run(picture(Path(scratch))), encoding="utf-8")
