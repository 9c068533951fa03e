"""Measure how quick the screen is, through a pseudo-terminal (so not on Windows): python -m benchmarks.screen"""

import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import pexpect

ROUNDS = 15
EMPTY_APP = """
from textual.app import App
from textual.widgets import Static

class Empty(App):
    def compose(self):
        yield Static("READY>")

Empty().run()
"""
F2, F3, F6, RIGHT, DOWN = "\x1bOQ", "\x1bOR", "\x1b[17~", "\x1b[C", "\x1b[B"


def start(folder: str, *arguments: str) -> pexpect.spawn:
    environment = {**os.environ, "TERM": "xterm-256color", "PSMP_DATA": folder, "XDG_STATE_HOME": folder}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    child = pexpect.spawn(sys.executable, list(arguments), env=environment, dimensions=(24, 80), timeout=20)
    child.delaybeforesend = None
    return child


def first_paint(folder: str, *arguments: str) -> float:
    began = time.perf_counter()
    child = start(folder, *arguments)
    child.expect("READY>")
    seconds = time.perf_counter() - began
    child.terminate(force=True)
    return seconds


def settle(child: pexpect.spawn, quiet: float = 0.3) -> None:
    while child.expect([pexpect.TIMEOUT, r"(?s).+"], timeout=quiet):
        pass


def repaint(child: pexpect.spawn, key: str, sign: str) -> float:
    """Return the seconds from a key until the terminal is sent something that only its effect can have drawn."""
    settle(child)
    began = time.perf_counter()
    child.send(key)
    child.expect(sign.encode())
    return time.perf_counter() - began


def type_command(child: pexpect.spawn, command: str, sign: str) -> None:
    settle(child)
    child.send(f":\x15{command}\r")
    child.expect(sign)


def key_times(folder: str) -> dict[str, float]:
    child = start(folder, "-m", "psmp")
    child.expect("READY>")
    type_command(child, "run hasebe method=classic", "Stored as")
    child.send(F3)
    times = {"cursor move": [repaint(child, RIGHT, "P3") for _ in range(ROUNDS)], "manual edit": []}
    child.send(F6)
    for at in range(ROUNDS):
        for key in "x>l"[at % 3], "u":
            times["manual edit"].append(repaint(child, key, "P3"))
        child.send(RIGHT if at % 3 == 2 else "")
    type_command(child, f"load '{Path(__file__).parent / 'plants' / 'x1.toml'}'", "Loaded")
    child.send(F2 + ">>>>")  # past demand, orders and deliveries
    times["x1: cursor move in a table"] = [repaint(child, DOWN, "G[0-9]") for _ in range(ROUNDS)]
    times["x1: changing a value"] = [repaint(child, f"7.{at}1\r", "was") for at in range(ROUNDS)]
    child.terminate(force=True)
    child = start(folder, "-m", "psmp")
    child.expect("READY>")
    child.timeout = 120  # the search may have to be compiled
    type_command(child, "run factory work=300", "Stored as")
    child.send(F3)
    times["factory: zoom"] = [repaint(child, "+-"[at % 2], "of the horizon") for at in range(ROUNDS)]
    child.terminate(force=True)
    return {name: median(seconds) for name, seconds in times.items()}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pairs = [(first_paint(folder, "-c", EMPTY_APP), first_paint(folder, "-m", "psmp")) for _ in range(ROUNDS)]
        empty, ours = map(median, zip(*pairs, strict=True))
        print(f"first paint: {ours * 1000:.0f} ms, {ours / empty:.2f} times an empty Textual app's")
        times = key_times(folder)
        unsolved = str(Path(folder, "unsolved"))
        opening = ("-m", "psmp", "open", "factory")
        pairs = [(first_paint(unsolved, *opening), first_paint(folder, *opening)) for _ in range(ROUNDS)]
        without, solved = map(median, zip(*pairs, strict=True))
        print(f"opening a solved factory: {solved * 1000:.0f} ms, {solved / without:.2f} times an unsolved one's")
    for name, seconds in times.items():
        print(f"{name}: {seconds * 1000:.1f} ms, {seconds / times['cursor move']:.2f} times a cursor move")


if __name__ == "__main__":
    main()
