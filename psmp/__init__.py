"""Schedule multi-product process plants. The names here are the public API; all else is private."""

import logging
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from psmp.api import Plant, Problem, PsmpError, Result, StudyResult, check, load, save, solve

__all__ = ["Plant", "Problem", "PsmpError", "Result", "StudyResult", "check", "load", "save", "solve"]

logging.getLogger(__name__).addHandler(logging.NullHandler())  # a library prints nothing unless its caller asks


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without the solvers."""
    if name not in __all__:
        raise AttributeError(f"module 'psmp' has no attribute {name!r}")
    from psmp import api

    return getattr(api, name)
