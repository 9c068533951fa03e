"""A command line, cut into words. Words keep their quotes, since a path or a sequence may hold several names."""

import re

from psmp.errors import PsmpError, pick
from psmp.files.edits import split_assignment
from psmp.files.quoting import QUOTED, QUOTES, split_outside_quotes, unquote

_QUOTED = re.compile(QUOTED)
BEFORE_A_QUOTE = ".,:=[{ "  # after any other character a quote is part of a name, as in Bob's


def split_words(line: str) -> list[str]:
    """Cut a line at spaces outside quotes and brackets, as far as its comment."""
    words: list[str] = []
    word, at, depth = "", 0, 0
    while at < len(line):
        character = line[at]
        if character in QUOTES and (not word or word[-1] in BEFORE_A_QUOTE):
            quoted = _QUOTED.match(line, at)
            if not quoted:
                raise PsmpError(f"the quote is not closed: {line[at:]}")
            word, at = word + quoted[0], quoted.end()
            continue
        if character == "#" and not word:
            break
        if character.isspace() and not depth:
            if word:
                words.append(word)
            word = ""
        else:
            # Brackets hold a value together, as in demand={ P1 = 5 }. Anywhere else they are part of a name.
            if character in "[{" and (depth or word.endswith("=")):
                depth += 1
            elif character in "]}" and depth:
                depth -= 1
            word += character
        at += 1
    return [*words, word] if word else words


def is_assignment(word: str) -> bool:
    return len(split_outside_quotes(word, "=")) > 1


def split_arguments(words: list[str]) -> tuple[list[str], list[str]]:
    """Return the plain words without their quotes, and the `NAME=VALUE` words."""
    if "=" in words or any(word.startswith("=") for word in words):
        raise PsmpError("write NAME=VALUE with no spaces around the =")
    return [unquote(word) for word in words if not is_assignment(word)], list(filter(is_assignment, words))


def named_options(assignments: list[str], *known: str) -> dict[str, str]:
    """Return the values of `NAME=VALUE` words by their names, which must be known."""
    return {pick("option", name, known): unquote(value) for name, value in map(split_assignment, assignments)}


def without_comment(answer: str) -> str:
    """Return an answer in a command file without the comment that may follow it."""
    return split_outside_quotes(" " + answer.replace("\t", " "), " #")[0].strip()
