"""Where PSMP's log goes: to standard error with --verbose, and to a file after an internal error."""

import logging
import os
import platform
import sys
import tempfile
import time
import traceback
from collections import deque
from pathlib import Path

LINES_KEPT = 200
CRASH_LOGS_KEPT = 20
LOGGER = logging.getLogger("psmp")
FORMATTER = logging.Formatter("%(relativeCreated)7.0f ms %(levelname)-7s %(name)s: %(message)s")


class _RecentLines(logging.Handler):
    """Keeps the last lines of the log in memory, so that a crash log can say what led up to the error."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: deque[str] = deque(maxlen=LINES_KEPT)
        self.setFormatter(FORMATTER)

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(self.format(record))


_recent = _RecentLines()


def start_logging() -> None:
    """The program calls this once. The Python functions do not: their caller decides where the log goes."""
    LOGGER.setLevel(logging.INFO)
    LOGGER.addHandler(_recent)


def show_log(handler: logging.Handler) -> None:
    """Send the whole log to a handler as well, which is what --verbose does."""
    handler.setFormatter(FORMATTER)
    LOGGER.setLevel(logging.DEBUG)
    LOGGER.addHandler(handler)


def record_crash(error: BaseException) -> str:
    """Write an internal error's traceback to a log file, and return the message that tells the user where it is."""
    from importlib.metadata import version

    summary = f"internal error, which is a fault in PSMP: {type(error).__name__}: {error}"
    heading = f"PSMP {version('psmp')}, Python {platform.python_version()}, {platform.platform()}"
    text = "\n".join([heading, f"Arguments: {sys.argv[1:]}", *_recent.lines, *traceback.format_exception(error)])
    for folder in (_log_folder(), Path(tempfile.gettempdir())):
        try:
            return f"{summary}\nThe details are in {_write_crash_log(folder, text)}"
        except OSError as failure:
            LOGGER.warning("cannot write a log file in %s: %s", folder, failure)
    return f"{summary}\nNo log file could be written, so here are the details:\n{text}"


def _log_folder() -> Path:
    from platformdirs import user_log_path

    return user_log_path("psmp", appauthor=False)


def _write_crash_log(folder: Path, text: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    prefix = time.strftime("psmp-error-%Y%m%d-%H%M%S-")
    descriptor, name = tempfile.mkstemp(".log", prefix, folder)
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as file:
        file.write(text)
    if folder == _log_folder():
        for old in sorted(folder.glob("psmp-error-*.log"))[:-CRASH_LOGS_KEPT]:
            old.unlink(missing_ok=True)
    return Path(name)
