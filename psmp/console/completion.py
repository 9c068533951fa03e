"""What could come next on a command line."""

from collections.abc import Iterable

from psmp.console.run_options import OPTIONS
from psmp.console.table import BY_NAME, COMMANDS
from psmp.console.words import split_words
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError, match_name
from psmp.files.folder import SCRIPT_SUFFIX
from psmp.files.mistakes import parse_toml
from psmp.files.paths import Data, children, locate, spell, value_at
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.files.spreadsheet.options import IMPORT_OPTIONS
from psmp.files.text import read_text


def completions(workspace: Workspace, line: str) -> tuple[str, list[str]]:
    """The unfinished last word, and the words that could replace it."""
    for closing in ("", '"', "'"):
        try:
            *words, last = split_words(f"{line}\0{closing}") or [""]
        except PsmpError:
            continue
        if "\0" not in last:  # the line ends in a comment
            break
        start = last.partition("\0")[0]
        try:
            options = list(_options(workspace, words, start))
        except PsmpError:
            break
        bare = start.replace('"', "").casefold()
        return start, [option for option in options if option.replace('"', "").casefold().startswith(bare)]
    return "", []


def _options(workspace: Workspace, words: list[str], start: str) -> Iterable[str]:
    command = BY_NAME.get(words[0].casefold()) if words else None
    document, folder = workspace.memory.document, workspace.folder
    match (command.name if command else None, words[1:]):
        case (None, _) if words:
            return []
        case (None, _) | ("HELP", []):
            names = [command.name.lower() for command in COMMANDS]
            return [name.upper() if start.isupper() else name for name in dict.fromkeys([*names, *BY_NAME])]
        case ("DO", []):
            return map(quote, folder.names(SCRIPT_SUFFIX))
        case ("RUN" | "COMPLETE", _) if start.casefold().startswith("method="):
            methods = document.study.methods if document and document.is_study else ("auto", "classic")
            return [f"method={method}" for method in methods]
        case ("RUN" | "COMPLETE", _) if start.casefold().startswith("demand="):
            return [f"demand={quote(name)}" for name in folder.sheet_names()]
        case ("IMPORT", before):
            names = [*folder.sheet_names(), *(() if before else folder.names())]
            return [*map(quote, names), *(f"{name}=" for name in IMPORT_OPTIONS if before)]
        case ("DATAIN", _):
            from psmp.kinds import kind_names

            return [f"kind={name}" for name in kind_names()]
        case ("RUN" | "COMPLETE", before):
            files = map(quote, folder.names()) if not before and words[0].casefold() != "complete" else ()
            paths = _paths(document.data, start) if document and start else ()
            return [*files, *(f"{name}=" for name in OPTIONS), *paths]
        case ("REPLAN", before):
            tanks = document.plant.tanks if document and start.casefold().startswith("stock=") else ()
            options = ["at=", "stock=", "freeze=", "changes=fewest", "roll=", "time=", "work=", "seed=", "fix="]
            return [f"stock={quote(tank)}=" for tank in tanks] or [
                *(() if before else map(quote, folder.names())),
                *options,
            ]
        case ("SWEEP", before):
            subjects = _paths(document.data, start) if document else map(quote, folder.names())
            return [*subjects, *(f"{name}=" for name in ("points", "time", "work", "seed") if before)]
        case (
            "WHY"
            | "LTFDAT"
            | "CGFDAT"
            | "DLFILE"
            | "PRFSOL"
            | "REWORK"
            | "CHECK"
            | "COMPARE"
            | "EXPORT"
            | "LOAD"
            | "SAVE",
            [],
        ):
            return map(quote, folder.names())
        case ("CGFDAT", [name, *_]):
            return _paths(parse_toml(read_text(folder.find(unquote(name)))[0], name), start)
        case ("CGMDAT", _) if document:
            return _paths(document.data, start)
        case ("MANUAL", []) if document and not document.is_study:
            return map(quote, document.plant.stage_names)
        case ("MANUAL", [name, *_]) if document and not document.is_study:
            stage = match_name(unquote(name), document.plant.stage_names)
            return [quote(scheme, ":,") for scheme in document.plant.stage(stage).schemes] if stage else []
    return []


def _paths(data: Data, start: str) -> list[str]:
    above = ".".join(split_outside_quotes(start, ".")[:-1])
    location = locate(data, above) if above else ()
    node = value_at(data, location)
    return [
        spell(data, (*location, key)) + ("." if isinstance(node[key], dict | list) else "=") for key in children(node)
    ]
