"""The benchmarks share these ways to isolate a solve, to measure its memory, and to print a Markdown table."""

import multiprocessing
from pathlib import Path


def in_own_process(function, *arguments, timeout=None):
    """Call a function in a new process, so that it inherits no warm caches and its memory is its own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(timeout)


def peak_megabytes():
    """Return the most memory that this process has held, on Linux, and None elsewhere.

    `getrusage` would not do: it counts the memory of the process that started this one.
    """
    status = Path("/proc/self/status")
    if status.exists():
        for line in status.read_text(encoding="utf-8").splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) / 1024
    return None


def print_row(cells):
    texts = ("" if cell is None else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def print_header(columns):
    print_row(columns)
    print_row(["---"] * len(columns))
