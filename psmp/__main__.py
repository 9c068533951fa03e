"""The program's entry point, and the one place where errors become exit codes."""

import gc
import io
import sys

from psmp.errors import CancelledError, PsmpError
from psmp.start import converse


def main() -> None:
    gc.set_threshold(100_000)  # by default a tenth of start-up goes on collecting among freshly imported objects
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a file gets UTF-8 whatever the system's code page is
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        if sys.argv[1:]:  # the screen comes up sooner without Typer
            from psmp.cli import app

            app(prog_name="psmp")
        converse()
        sys.exit(0)
    except KeyboardInterrupt:
        sys.exit(CancelledError.exit_code)
    except PsmpError as error:
        from psmp.console.terminal import Terminal

        Terminal().report(error)
        sys.exit(error.exit_code)


def program() -> None:
    try:
        main()
    finally:
        gc.freeze()  # on the way out Python would spend a third of a second collecting among Numba's objects


if __name__ == "__main__":
    program()
