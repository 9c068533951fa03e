"""Replace a top-level list of tables in TOML text. Every comment stays, and thousands of entries take no time."""

import tomllib
from collections.abc import Sequence

from psmp.files.paths import Data
from psmp.files.toml.statements import Statement, statements_of, with_final_newline
from psmp.files.toml.writing import inline, key_value

Section = list[Statement]
"""A header and the statements up to the next header. The section at the top of a file has no header."""


def with_list(text: str, key: str, old: Sequence[Data], new: Sequence[Data]) -> str:
    """Return the text with `new` in place of the list `old`. An entry may not hold a list of tables itself."""
    if old == new:
        return text
    top, *sections = _sections(with_final_newline(text))
    if not any(statement.first_key == key for statement in top):
        return _with_entries_under_headers(top, sections, key, old, new)
    top_texts = [_inline_list(statement, new) if statement.first_key == key else statement.text for statement in top]
    return "".join(top_texts) + "".join(map(_text_of, sections))


def _sections(text: str) -> list[Section]:
    sections: list[Section] = [[]]
    for statement in statements_of(text):
        if statement.is_header:
            sections.append([])
        sections[-1].append(statement)
    return sections


def _inline_list(statement: Statement, entries: Sequence[Data]) -> str:
    """Return `key = [...]` with the new entries, below the comments that the old statement held."""
    if not entries:
        return statement.comments_only
    rows = "".join(f"  {inline(entry)},\n" for entry in entries)
    return f"{statement.comments_only}{statement.first_key} = [\n{rows}]\n"


def _with_entries_under_headers(
    top: Section, sections: Sequence[Section], key: str, old: Sequence[Data], new: Sequence[Data]
) -> str:
    """Rewrite each `[[key]]` entry where it stands, and add further entries after the last."""
    texts = [_text_of(top)]
    old_entries: dict[int, Section] = {}  # by the place in `texts` that is kept free for each
    last_place = None
    for section in sections:
        header = section[0]
        if header.first_key != key:
            texts.append(_text_of(section))
        elif header.opens_entry:
            last_place = len(texts)
            old_entries[last_place] = section
            texts.append("")
        else:  # a table of the latest entry, such as [periods.demand]
            assert last_place is not None, "a list of tables starts with a [[header]]"
            old_entries[last_place] += section

    for index, (place, statements) in enumerate(old_entries.items()):
        if index >= len(new):
            texts[place] = _removed_entry(statements)
        elif new[index] == old[index]:
            texts[place] = _text_of(statements)
        else:
            texts[place] = _rewritten_entry(statements, new[index])

    added = "".join(f"\n[[{key}]]\n{_lines(entry)}" for entry in new[len(old_entries) :])
    if last_place is None or last_place == len(texts) - 1:
        texts.append(added)
    else:
        texts[last_place] = _inserted_after_values(texts[last_place], added)
    return "".join(texts).rstrip("\n") + "\n"


def _removed_entry(statements: Section) -> str:
    comments = "".join(statement.comments_only for statement in statements)
    return comments if comments.strip() else ""


def _rewritten_entry(statements: Section, entry: Data) -> str:
    """Return the text of a changed entry. A value that is the same keeps its line, and all comments stay."""
    header, *body = statements
    unwritten = dict(entry)
    lines = []
    is_in_subtable = False
    for statement in body:
        is_in_subtable |= statement.is_header
        key = statement.first_key
        if is_in_subtable or key not in unwritten:
            lines.append(statement.comments_only)
            continue
        value = unwritten.pop(key)
        if tomllib.loads(statement.text) == {key: value}:
            lines.append(statement.text)
        else:
            lines.append("  ".join([key_value(key, value), *statement.comments]) + "\n")
    leading_key = next(iter(entry), None)
    if leading_key in unwritten:  # such as a period's new name, which belongs straight under the header
        lines.insert(0, _lines({leading_key: unwritten.pop(leading_key)}))
    return _inserted_after_values(header.text + "".join(lines), _lines(unwritten))


def _inserted_after_values(text: str, addition: str) -> str:
    """Insert text before a section's closing comments and blank lines, which belong to whatever follows it."""
    statements = list(statements_of(text))
    while statements and statements[-1].is_blank_or_comment:
        statements.pop()
    end = len(_text_of(statements))
    return text[:end] + addition + text[end:]


def _text_of(section: Section) -> str:
    return "".join(statement.text for statement in section)


def _lines(values: Data) -> str:
    return "".join(f"{key_value(key, value)}\n" for key, value in values.items())
