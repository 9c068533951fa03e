"""Choose the front end that suits the terminal, or the lack of one."""

import os
import sys
from pathlib import Path
from time import monotonic

BEGAN = monotonic()


def converse(data_dir: Path | None = None, plain: bool = False, file: str | None = None) -> None:
    from psmp.console.workspace import Workspace
    from psmp.files.folder import DataFolder

    workspace = Workspace(DataFolder.choose(data_dir))
    if file is not None:
        from psmp.console.shell import preload

        preload(workspace, file)
    if not sys.stdin.isatty():
        from psmp.console.shell import run_standard_input

        run_standard_input(workspace)
    elif plain or not sys.stdout.isatty() or os.environ.get("TERM") == "dumb":
        from psmp.console.plain import run_prompt

        run_prompt(workspace)
    else:
        from psmp.tui.app import launch

        sys.exit(launch(workspace))
