"""From TOML 1.0 text to data, quickly even for the largest file.

The standard library decides what is valid and words every complaint, but reads only a few megabytes a second.
So a long text goes to a compiled parser first.
"""

import re
import tomllib
from collections.abc import Iterator

from psmp.files.paths import Data
from psmp.files.toml.statements import TOKEN

LONG_TEXT = 100_000  # characters
PART_LENGTH = 2_000_000  # the compiled parser needs 40 bytes of memory for a character, so it is given parts
DEEPEST_NESTING = 20  # it has no limit of its own, and would overflow the stack
ENTRY_HEADER = re.compile(r"\n\[\[([\w-]+)\]\]")
BRACKETS = frozenset("[]{}")


def loads(text: str) -> Data:
    """Raises what `tomllib.loads` raises."""
    if len(text) < LONG_TEXT:
        return tomllib.loads(text)
    data: Data = {}
    for key, part in _parts(text):
        if data:  # the header of this part's first entry closed the part before as well
            part[key] = data[key][:-1] + part[key]
        if (data.keys() & part.keys()) - {key}:  # only the whole text tells whether these fit together
            return tomllib.loads(text)
        data |= part
    return data


def _parts(text: str) -> Iterator[tuple[str, Data]]:
    """The text cut at headers such as `[[stages]]`. Each part comes with the key of the header that it starts at."""
    start, key = 0, ""
    while True:
        cut = ENTRY_HEADER.search(text, start + PART_LENGTH)
        part = _compiled(text[start : cut.end() if cut else len(text)])
        if part is None:  # it has a mistake, or was cut inside a string; the blank lines keep the line numbers true
            yield key, tomllib.loads("\n" * text.count("\n", 0, start) + text[start:])
            return
        yield key, part
        if not cut:
            return
        start, key = cut.start(), cut[1]


def _compiled(text: str) -> Data | None:
    import toml_rs

    brackets = "".join(filter(BRACKETS.__contains__, TOKEN.findall(text)))
    for _ in range(DEEPEST_NESTING):
        brackets = brackets.replace("[]", "").replace("{}", "")
    try:
        return None if brackets else toml_rs.loads(text, toml_version="1.0.0")
    except ValueError:
        return None
