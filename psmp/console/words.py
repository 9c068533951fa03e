"""A command line, cut into words. Words keep their quotes, since a path or an order may hold several names."""

import re

from psmp.errors import PsmpError, pick
from psmp.files.edits import split_assignment
from psmp.files.quoting import QUOTED, QUOTES, split_outside_quotes, unquote

_QUOTED = re.compile(QUOTED)


def split_words(line: str) -> list[str]:
    words: list[str] = []
    word, at, depth = "", 0, 0
    while at < len(line):
        character = line[at]
        if character in QUOTES and (not word or word[-1] in ".,:=[{ "):
            if not (quoted := _QUOTED.match(line, at)):
                raise PsmpError(f"the quote is not closed: {line[at:]}")
            word, at = word + quoted[0], quoted.end()
            continue
        if character == "#" and not word:
            break
        if character.isspace() and not depth:
            words, word = [*words, word] if word else words, ""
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
    """The plain words without their quotes, and the `NAME=VALUE` words."""
    if "=" in words or any(word.startswith("=") for word in words):
        raise PsmpError("write NAME=VALUE with no spaces around the =")
    return [unquote(word) for word in words if not is_assignment(word)], list(filter(is_assignment, words))


def named_options(assignments: list[str], *known: str) -> dict[str, str]:
    """`NAME=VALUE` words by name."""
    return {pick("option", name, known): unquote(value) for name, value in map(split_assignment, assignments)}


def without_comment(answer: str) -> str:
    """An answer in a command file may have a comment after it."""
    return split_outside_quotes(" " + answer.replace("\t", " "), " #")[0].strip()
