"""DATAIN's questions for a network. What they leave out is added with CGMDAT."""

from collections.abc import Callable

from psmp.errors import PsmpError
from psmp.files.answers import MOST_NAMES, NONE, Section, parse_length, parse_names, parse_number
from psmp.files.paths import Data
from psmp.interview import Ask

STORAGE = ("none", "zero-wait")


def enter(ask: Ask) -> Data:
    section = Section(ask, "Network")
    data = section.head("network", "Batch plant", time="h", amount="kg", cost="$")
    data["horizon"] = section.ask("Horizon", "12", parse_length)
    feeds = section.names("Feeds, bought as needed", ["feed"])
    made = section.ask("Intermediates and products", "crude product", _other_than(feeds))
    tasks = section.names("Tasks", ["react", "purify"])
    units = section.names("Units", ["reactor", "still"])
    data["materials"] = {name: _feed(Section(ask, f"Feed {name}")) for name in feeds}
    data["materials"] |= {name: _material(Section(ask, f"Material {name}"), name == made[-1]) for name in made}
    data["tasks"] = {name: _task(Section(ask, f"Task {name}"), feeds, made, at) for at, name in enumerate(tasks)}
    data["equipment"] = {
        name: _unit(Section(ask, f"Unit {name}"), tasks, tasks[at :: len(units)] or tasks[-1:])
        for at, name in enumerate(units)
    }
    return data


def _other_than(feeds: list[str]) -> Callable[[str], list[str]]:
    def parse(answer: str) -> list[str]:
        names = parse_names(answer, 1, MOST_NAMES, (), "material")
        if both := [name for name in names if name in feeds]:
            raise PsmpError(f"'{both[0]}' is a feed already")
        return names

    return parse


def _feed(section: Section) -> Data:
    return {"feed": True, "price": section.ask("Price", "1", parse_number)}


def _material(section: Section, is_product: bool) -> Data:
    price = section.ask("Price", "10" if is_product else "0", parse_number)
    store = section.ask(f"Tank size ({NONE} for unlimited, none, or zero-wait)", NONE, _parse_store)
    initial = 0 if "storage" in store else section.ask("Opening stock", "0", parse_number)
    return {key: value for key, value in (("price", price), ("initial", initial)) if value} | store


def _parse_store(answer: str) -> Data:
    if answer.casefold() in STORAGE:
        return {"storage": answer.casefold()}
    return {} if answer == NONE else {"max": parse_number(answer)}


def _task(section: Section, feeds: list[str], made: list[str], at: int) -> Data:
    chain, task = [feeds[0], *made], {}
    at = min(at, len(made) - 1)
    for key, default in (("inputs", chain[at]), ("outputs", chain[at + 1])):
        names = section.names(key.capitalize(), [default], among=feeds + made, what="material")
        even = round(1 / len(names), 4)
        task[key] = section.rates("Share of the batch for", names, dict.fromkeys(range(len(names)), even).__getitem__)
    return task


def _unit(section: Section, tasks: list[str], default: list[str]) -> Data:
    own = section.names("Tasks that it can do", default, among=tasks, what="task")
    most, least = section.ask("Largest batch", "100", parse_length), section.ask("Least batch", "0", parse_number)
    duties: Data = {task: {"time": section.ask(f"Time of a batch of {task}", "2", parse_length)} for task in own}
    for key, prompt in (("time_per_amount", "Added time per amount of"), ("cleaning", "Cleaning time after")):
        for task, value in section.rates(prompt, own, lambda _: 0).items():
            duties[task][key] = value
    return {"max": most, **({"min": least} if least else {}), "tasks": duties}
