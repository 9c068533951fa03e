"""Replace a top-level list of tables in TOML text. Every comment stays, and thousands of entries take no time."""

import tomllib
from collections.abc import Sequence

from psmp.files.paths import Data
from psmp.files.toml.statements import Statement, statements_of
from psmp.files.toml.writing import inline


def with_list(text: str, key: str, old: Sequence[Data], new: Sequence[Data]) -> str:
    """The entries of the list hold no lists of tables themselves."""
    if old == new:
        return text
    top, *sections = _sections(text if text.endswith("\n") else text + "\n")
    if any(statement.key == key for statement in top):
        return "".join(_inline_list(one, new) if one.key == key else one.text for one in top) + _joined(*sections)
    parts, entries = [_joined(top)], {}
    for section in sections:
        if section[0].key != key:
            parts.append(_joined(section))
        elif section[0].opens_entry:
            entries[len(parts)] = section
            parts.append("")
        else:  # such as [periods.demand]
            entries[next(reversed(entries))] += section
    for number, (at, entry) in enumerate(entries.items()):
        is_same = number < len(new) and new[number] == old[number]
        parts[at] = _joined(entry) if is_same else _rewritten(entry, new[number] if number < len(new) else None)
    added = "".join(f"\n[[{key}]]\n{''.join(map(_line, entry.items()))}" for entry in new[len(entries) :])
    last = max(entries, default=len(parts) - 1)
    # Comments at the end of the last entry belong to what follows it.
    end = _end_of_values(parts[last]) if entries and last < len(parts) - 1 else len(parts[last])
    parts[last] = parts[last][:end] + added + parts[last][end:]
    return "".join(parts).rstrip("\n") + "\n"


def _sections(text: str) -> list[list[Statement]]:
    sections: list[list[Statement]] = [[]]
    for statement in statements_of(text):
        if statement.is_header:
            sections.append([])
        sections[-1].append(statement)
    return sections


def _joined(*sections: Sequence[Statement]) -> str:
    return "".join(statement.text for section in sections for statement in section)


def _line(item: tuple[str, object]) -> str:
    return f"{item[0]} = {inline(item[1])}\n"


def _inline_list(statement: Statement, entries: Sequence[Data]) -> str:
    rows = "".join(f"  {inline(entry)},\n" for entry in entries)
    return statement.remains + (f"{statement.key} = [\n{rows}]\n" if entries else "")


def _rewritten(statements: Sequence[Statement], entry: Data | None) -> str:
    if entry is None:
        kept = "".join(statement.remains for statement in statements)
        return kept if kept.strip() else ""
    header, *rest = statements
    lines, left, is_below = [], dict(entry), False
    for statement in rest:
        is_below |= statement.is_header
        if is_below or statement.key not in left:
            lines.append(statement.remains)
            continue
        item = statement.key, left.pop(statement.key)
        if tomllib.loads(statement.text) == dict([item]):
            lines.append(statement.text)
        else:
            lines.append("  ".join([_line(item).rstrip("\n"), *statement.comments]) + "\n")
    leading = "".join(_line((key, left.pop(key))) for key in list(entry)[:1] if key in left)
    text = header.text + leading + "".join(lines)
    end = _end_of_values(text)
    return text[:end] + "".join(map(_line, left.items())) + text[end:]


def _end_of_values(text: str) -> int:
    statements = list(statements_of(text))
    while statements and statements[-1].is_aside:
        statements.pop()
    return len(_joined(statements))
