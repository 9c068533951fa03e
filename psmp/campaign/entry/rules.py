"""DATAIN's questions about operating rules. Only the rules that the planner picks are asked about."""

from collections.abc import Callable
from functools import partial

from psmp.campaign.validation import SHIPMENTS, mistakes_in
from psmp.errors import PsmpError, pick
from psmp.files.answers import NONE, Section, parse_number, parse_numbers, parse_windows, split_names
from psmp.files.edits import ANSWERS, Put, apply_to_data, copied
from psmp.files.paths import Data, Location
from psmp.files.quoting import split_outside_quotes, unquote
from psmp.interview import Ask, Question

NO_RULES = (NONE, "no", "none")
Entries = dict[Location, object]
"""What an answer puts where."""


def enter_rules(ask: Ask, data: Data) -> None:
    """Add the rules to a plant that is otherwise complete."""
    prompt = f"Rules to enter: none, all, or some of {', '.join(RULE_NAMES)}"
    chosen = ask(Question("Operating rules", prompt, "none", _rule_names, _starts_with_a_rule))
    for number, stage in enumerate(data["stages"]):
        section = _RuleSection(ask, f"Rules of stage {number + 1}: {stage['name']}", data, ("stages", number))
        for name, questions in STAGE_RULES.items():
            if name in chosen:
                questions(section, list(stage["schemes"]))
    section = _RuleSection(ask, "Rules of the tanks", data, ())
    for tank in data["tanks"] if "final" in chosen else ():
        section.put(f"Tank {tank}: least closing stock", NONE, partial(_final_stock, tank))
    for key in (key for key in SHIPMENTS if key in chosen):
        section.put(f"{key.capitalize()}: tank time amount; ...", NONE, partial(_shipments, key))


class _RuleSection(Section):
    def __init__(self, ask: Ask, title: str, data: Data, place: Location) -> None:
        super().__init__(ask, title)
        self._data, self._place = data, place

    def put(self, prompt: str, default: str, parse: Callable[[str], Entries]) -> None:
        """An answer is held to the same checks as a file, while it can still be mended."""

        def checked(answer: str) -> Entries:
            entries = {} if answer in (NONE, default) else parse(answer)
            if entries and (mistakes := mistakes_in(self._with(copied(self._data), entries))):
                raise PsmpError(mistakes[0].cause)
            return entries

        self._with(self._data, self.ask(prompt, default, checked))

    def _with(self, data: Data, entries: Entries) -> Data:
        for location, value in entries.items():
            apply_to_data(data, Put((*self._place, *location), value))
        return data


def _starts_with_a_rule(line: str) -> bool:
    return line.replace(",", " ").casefold().partition(" ")[0] in (*RULE_NAMES, "all", *NO_RULES)


def _rule_names(answer: str) -> list[str]:
    if answer.casefold() in NO_RULES:
        return []
    names = [pick("rule", name, [*RULE_NAMES, "all"]) for name in split_names(answer)]
    return RULE_NAMES if "all" in names else names


def _changeover_times(section: _RuleSection, schemes: list[str]) -> None:
    def row(before: str, answer: str) -> Entries:
        times = zip(schemes, parse_numbers(answer, len(schemes)), strict=True)
        return {("changeover_time", before, after): time for after, time in times if time}

    for name in schemes:
        section.put(
            f"{name}: change-over time to {', '.join(schemes)}", " ".join("0" * len(schemes)), partial(row, name)
        )


def _levels(section: _RuleSection, schemes: list[str]) -> None:
    def level(name: str, answer: str) -> Entries:
        return {("schemes", name, "level"): parse_numbers(answer, 2)}

    for name in schemes:
        section.put(f"{name}: lowest and highest level", "1 1", partial(level, name))


def _run_lengths(section: _RuleSection, schemes: list[str]) -> None:
    def length(name: str, key: str, answer: str) -> Entries:
        return {("schemes", name, key): parse_number(answer)}

    for name in schemes:
        for key, words in (("min_run", "shortest run"), ("max_run", "longest run")):
            section.put(f"{name}: {words}", NONE, partial(length, name, key))


def _forbidden(section: _RuleSection, schemes: list[str]) -> None:
    def followers(name: str, answer: str) -> Entries:
        return {("forbidden", name): split_names(answer)}

    for name in schemes:
        section.put(f"{name}: schemes that may not follow it", NONE, partial(followers, name))


def _running(section: _RuleSection, _: list[str]) -> None:
    section.put("Scheme set up at time 0", NONE, lambda answer: {("running",): unquote(answer)})


def _idle(section: _RuleSection, schemes: list[str]) -> None:
    def restarts(answer: str) -> Entries:
        costs = zip(schemes, parse_numbers(answer, len(schemes)), strict=True)
        return {("changeover_cost", name, name): cost for name, cost in costs if cost}

    section.put("May it stand idle?", "no", lambda answer: {("idle",): ANSWERS[pick("answer", answer, ANSWERS)]})
    section.put(f"Cost of restarting {', '.join(schemes)}", " ".join("0" * len(schemes)), restarts)


def _down(section: _RuleSection, _: list[str]) -> None:
    section.put("Down times, such as 10-12, 30-31", NONE, lambda answer: {("down",): parse_windows(answer)})


def _final_stock(tank: str, answer: str) -> Entries:
    return {("tanks", tank, "final"): parse_number(answer)}


def _shipments(key: str, answer: str) -> Entries:
    shipments = []
    for part in filter(str.strip, split_outside_quotes(answer, ";")):
        words = split_names(part)
        if len(words) != 3:
            raise PsmpError(f"'{part.strip()}' is not a tank, a time and an amount, such as P1 10 250; P2 20 400")
        shipments.append({"tank": words[0], "time": parse_number(words[1]), "amount": parse_number(words[2])})
    return {(key,): shipments} if shipments else {}


STAGE_RULES: dict[str, Callable[[_RuleSection, list[str]], None]] = {
    "times": _changeover_times,
    "levels": _levels,
    "lengths": _run_lengths,
    "forbidden": _forbidden,
    "running": _running,
    "idle": _idle,
    "down": _down,
}
RULE_NAMES = [*STAGE_RULES, "final", *SHIPMENTS]
