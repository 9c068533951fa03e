"""The one family of errors that PSMP raises, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_NAMES_LISTED = 12


class PsmpError(Exception):
    """Something that the user can mend. The message names the place and the cause."""

    exit_code = 2


class NoScheduleError(PsmpError):
    """No schedule was found, or a checked one breaks a rule."""

    exit_code = 1


class CancelledError(PsmpError):
    """The user broke a command off."""

    exit_code = 130


def closest(name: str, known: Iterable[str]) -> str | None:
    by_folded = {option.casefold(): option for option in known}
    matches = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.5 if len(name) < 3 else 0.6)
    return by_folded[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such name, and which one was probably meant."""
    options = list(known)
    message = f"unknown {what} '{name}'"
    if guess := closest(name, options):
        return f"{message}; did you mean '{guess}'?"
    if 0 < len(options) <= MOST_NAMES_LISTED:
        return f"{message}; choose from {', '.join(options)}"
    return message


def match_name(typed: str, known: Iterable[str]) -> str | None:
    """The known name that was typed, whatever its letter case, as long as only one fits."""
    options = list(known)
    if typed in options:
        return typed
    alike = [option for option in options if option.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else None


def pick(what: str, typed: str, known: Iterable[str]) -> str:
    options = list(known)
    name = match_name(typed, options)
    if name is None:
        raise PsmpError(unknown(what, typed, options))
    return name
