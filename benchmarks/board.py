"""Measure edits by hand on whole factories, beside RETIME: python -m benchmarks.board [PLANT.toml ...]

Each time runs from a key until the terminal is sent what the edit did, through a pseudo-terminal (so not on Windows).
Without files it takes two invented factories. A result file of the same name beside a plant saves solving it.
"""

import argparse
import re
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psmp
from benchmarks.factories import FactorySize, generate
from benchmarks.harness import print_header, print_row
from benchmarks.screen import DOWN, F6, RIGHT, settle, start, type_command

SIZES = {
    "8 stages, 40 products": FactorySize(mixers=2, lines=6, products=40, weeks=4, orders=320),
    "20 stages, 200 products": FactorySize(mixers=5, lines=15, products=200, weeks=8, orders=3200),
}
EDITS = {"later": ">", "delete": "x", "longer": "l", "join": "J", "split": "S\r", "other line": "M\r\r"}
"""The keys of each edit. The last one is timed."""
COLUMNS = ["Plant", "Edit", "Edits", "Median (s)", "Slowest (s)", "RETIME / median", "Runs moved", "Most", "Valid"]
HOME, ESCAPE = "\x1b[H", "\x1b"
MOVED = rb"(No|\d+) runs? moved"
REFUSED = rb"only run of|This is the|cannot|nothing for one|pinned;"
MOST_SECONDS = 90


def edit_once(child, keys):
    """Return the seconds, the runs moved and whether the draft is valid, or None if the edit is refused."""
    for key in keys[:-1]:
        child.send(key)
        if key == "M" and child.expect(["Move run", "Start of run"]):  # no other line can make it
            child.send(ESCAPE)
            settle(child, quiet=1)
            return None
        settle(child)
    began = time.perf_counter()
    child.send(keys[-1])
    if child.expect([MOVED, REFUSED]):
        return None
    seconds, moved, painted = time.perf_counter() - began, child.match[1], child.before
    is_valid = not re.search(rb"\d+ faults? ", painted)
    settle(child)
    child.send("u")
    settle(child)
    return seconds, 0 if moved == b"No" else int(moved), is_valid


def retime_seconds(child):
    """Time RETIME after an edit, which is what every edit would take if it were not local."""
    child.send("l")
    settle(child, quiet=2)
    began = time.perf_counter()
    child.send("R")
    child.expect("re-timing")
    child.expect([MOVED, "gave up", "best timing"])
    return time.perf_counter() - began


def report(name, path, folder, arguments):
    child = start(folder, "-m", "psmp")
    child.timeout = MOST_SECONDS
    child.expect("READY>")
    if path.with_suffix(".json").exists():
        type_command(child, f"rework '{path}' '{path.with_suffix('.json')}'", "draft:")
    else:
        type_command(child, f"run '{path}' time={arguments.seconds}", "Stored as")
    child.send(F6)
    measured = {edit: [] for edit in EDITS}
    for place in range(arguments.places):
        for edit, keys in EDITS.items():
            child.send(HOME + RIGHT * (1 + place % 7))
            settle(child)
            if outcome := edit_once(child, keys):
                measured[edit].append(outcome)
        child.send(DOWN)
    peer = retime_seconds(child)
    child.terminate(force=True)
    for edit, outcomes in measured.items():
        if outcomes:
            seconds, moved, valid = zip(*outcomes, strict=True)
            times = [f"{median(seconds):.3f}", f"{max(seconds):.3f}", f"{peer / median(seconds):.0f}"]
            print_row([name, edit, len(outcomes), *times, f"{median(moved):g}", max(moved), sum(valid)])
    print_row([name, "RETIME", 1, f"{peer:.1f}", *[None] * 5])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", type=Path, metavar="PLANT.toml")
    parser.add_argument("--places", type=int, default=8, help="at how many runs each edit is tried")
    parser.add_argument("--seconds", type=float, default=10, help="for finding the plan to edit")
    arguments = parser.parse_args()
    print_header(COLUMNS)
    with TemporaryDirectory() as folder:
        for path in arguments.plants:
            report(path.stem, path.resolve(), folder, arguments)
        for number, (name, size) in enumerate({} if arguments.plants else SIZES.items()):
            psmp.save(generate(size)[0], path := Path(folder, f"factory{number}.toml"))
            report(name, path, folder, arguments)


if __name__ == "__main__":
    main()
