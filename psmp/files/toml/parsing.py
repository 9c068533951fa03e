"""Parse TOML 1.0 text, quickly even for the largest file.

The standard library decides what is valid and words every complaint, but reads only a few megabytes a second.
So a long text goes to a compiled parser first.
"""

import logging
import re
import tomllib
from collections.abc import Iterator

from psmp.files.paths import Data
from psmp.files.toml.statements import TOKEN

logger = logging.getLogger(__name__)

LONG_TEXT = 100_000
"""A text of this many characters is parsed and edited by the methods for long texts."""
PART_LENGTH = 2_000_000
"""The compiled parser needs 40 bytes of memory for a character, so it is given parts of about this length."""
DEEPEST_NESTING = 20
"""The compiled parser gets no text with deeper brackets, since it has no limit and would overflow the stack."""
ENTRY_HEADER = re.compile(r"\n\[\[([\w-]+)\]\]")
BRACKETS = frozenset("[]{}")


def loads(text: str) -> Data:
    """Return the data, or raise the error, that `tomllib.loads` would."""
    if len(text) < LONG_TEXT:
        return tomllib.loads(text)
    data: Data = {}
    for list_key, part in _parsed_parts(text):
        if data:
            # The header at a cut is in both parts, so the earlier part's list ends in an empty entry.
            part[list_key] = data[list_key][:-1] + part[list_key]
        if (data.keys() & part.keys()) - {list_key}:
            return tomllib.loads(text)  # only the whole text tells whether two uses of a key fit together
        data |= part
    return data


def _parsed_parts(text: str) -> Iterator[tuple[str, Data]]:
    """Cut the text at headers such as `[[stages]]`, and yield each part's data with the key of its first header."""
    start = 0
    list_key = ""
    while True:
        cut = ENTRY_HEADER.search(text, start + PART_LENGTH)
        end = cut.end() if cut else len(text)
        part = _parse_compiled(text[start:end])
        if part is None:
            # The part has a mistake, or was cut inside a string. Blank lines keep an error's line number true.
            lines_before = "\n" * text.count("\n", 0, start)
            yield list_key, tomllib.loads(lines_before + text[start:])
            return
        yield list_key, part
        if not cut:
            return
        start = cut.start()
        list_key = cut[1]


def _parse_compiled(text: str) -> Data | None:
    """Return None for a text that the compiled parser refuses or cannot safely be given."""
    import toml_rs

    if not _has_shallow_brackets(text):
        return None
    try:
        return toml_rs.loads(text, toml_version="1.0.0")
    except ValueError as error:
        logger.debug("the compiled TOML parser refused a text, so tomllib reads it: %.200s", error)
        return None


def _has_shallow_brackets(text: str) -> bool:
    brackets = "".join(filter(BRACKETS.__contains__, TOKEN.findall(text)))
    for _ in range(DEEPEST_NESTING):
        brackets = brackets.replace("[]", "").replace("{}", "")
    return not brackets
