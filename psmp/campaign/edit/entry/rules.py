"""DATAIN's questions about operating rules. Only the rules that the planner picks are asked about."""

from collections.abc import Callable
from functools import partial

from psmp.campaign.edit.entry.rule_section import Entries, RuleSection
from psmp.campaign.edit.entry.stock import STOCK_TOPICS
from psmp.campaign.model.validation import SHIPMENTS
from psmp.errors import PsmpError, pick
from psmp.files.answers import NONE, parse_number, parse_numbers, parse_windows, split_names
from psmp.files.edits import ANSWERS
from psmp.files.paths import Data
from psmp.files.quoting import split_outside_quotes, unquote
from psmp.interview import Ask, Question

NO_RULES = (NONE, "no", "none")


def enter_rules(ask: Ask, data: Data) -> None:
    """Add the rules to a plant that is otherwise complete."""
    prompt = f"Rules to enter: none, all, or some of {', '.join(RULE_NAMES)}; and any of {', '.join(STOCK_TOPICS)}"
    chosen = ask(Question("Operating rules", prompt, "none", _rule_names, _starts_with_a_rule))
    for number, stage in enumerate(data["stages"]):
        section = RuleSection(ask, f"Rules of stage {number + 1}: {stage['name']}", data, ("stages", number))
        for name, questions in STAGE_RULES.items():
            if name in chosen:
                questions(section, list(stage["schemes"]))
    section = RuleSection(ask, "Rules of the tanks", data, ())
    for tank in data["tanks"] if "final" in chosen else ():
        section.put(f"Tank {tank}: least closing stock", NONE, partial(_final_stock, tank))
    for key in (key for key in SHIPMENTS if key in chosen):
        section.put(f"{key.capitalize()}: tank time amount; ...", NONE, partial(_shipments, key))
    section = RuleSection(ask, "What stock costs", data, ())
    for name, ask_about in STOCK_TOPICS.items():
        if name in chosen:
            ask_about(section, data)


def _starts_with_a_rule(line: str) -> bool:
    return line.replace(",", " ").casefold().partition(" ")[0] in (*RULE_NAMES, *STOCK_TOPICS, "all", *NO_RULES)


def _rule_names(answer: str) -> list[str]:
    """`all` leaves out the topics of stock, so that a command file that says it is asked what it has answers for."""
    if answer.casefold() in NO_RULES:
        return []
    names = [pick("rule", name, [*RULE_NAMES, *STOCK_TOPICS, "all"]) for name in split_names(answer)]
    return [*RULE_NAMES, *names] if "all" in names else names


def _changeover_times(section: RuleSection, schemes: list[str]) -> None:
    def row(before: str, answer: str) -> Entries:
        times = zip(schemes, parse_numbers(answer, len(schemes)), strict=True)
        return {("changeover_time", before, after): time for after, time in times if time}

    for name in schemes:
        section.put(
            f"{name}: change-over time to {', '.join(schemes)}", " ".join("0" * len(schemes)), partial(row, name)
        )


def _levels(section: RuleSection, schemes: list[str]) -> None:
    def level(name: str, answer: str) -> Entries:
        return {("schemes", name, "level"): parse_numbers(answer, 2)}

    for name in schemes:
        section.put(f"{name}: lowest and highest level", "1 1", partial(level, name))


def _run_lengths(section: RuleSection, schemes: list[str]) -> None:
    def length(name: str, key: str, answer: str) -> Entries:
        return {("schemes", name, key): parse_number(answer)}

    for name in schemes:
        for key, words in (("min_run", "shortest run"), ("max_run", "longest run")):
            section.put(f"{name}: {words}", NONE, partial(length, name, key))


def _forbidden(section: RuleSection, schemes: list[str]) -> None:
    def followers(name: str, answer: str) -> Entries:
        return {("forbidden", name): split_names(answer)}

    for name in schemes:
        section.put(f"{name}: schemes that may not follow it", NONE, partial(followers, name))


def _running(section: RuleSection, _: list[str]) -> None:
    section.put("Scheme set up at time 0", NONE, lambda answer: {("running",): unquote(answer)})


def _idle(section: RuleSection, schemes: list[str]) -> None:
    def restarts(answer: str) -> Entries:
        costs = zip(schemes, parse_numbers(answer, len(schemes)), strict=True)
        return {("changeover_cost", name, name): cost for name, cost in costs if cost}

    section.put("May it stand idle?", "no", lambda answer: {("idle",): ANSWERS[pick("answer", answer, ANSWERS)]})
    section.put(f"Cost of restarting {', '.join(schemes)}", " ".join("0" * len(schemes)), restarts)


def _down(section: RuleSection, _: list[str]) -> None:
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


STAGE_RULES: dict[str, Callable[[RuleSection, list[str]], None]] = {
    "times": _changeover_times,
    "levels": _levels,
    "lengths": _run_lengths,
    "forbidden": _forbidden,
    "running": _running,
    "idle": _idle,
    "down": _down,
}
RULE_NAMES = [*STAGE_RULES, "final", *SHIPMENTS]
