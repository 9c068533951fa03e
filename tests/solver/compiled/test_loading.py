"""Compiling a kernel in a child process, and finding it again in the cache."""

import importlib
import sys

import numpy as np
import pytest

from psmp.solver.budget import Budget
from psmp.solver.compiled.checksum import source_checksum
from psmp.solver.compiled.loading import NOTICE, load

ENTRY = """
from psmp.solver.compiled.kernel import Kernel
from tiny.helper import scaled

@Kernel
def scale(numbers):
    for index in range(len(numbers)):
        numbers[index] = scaled(numbers[index])
"""
HELPER = """
from psmp.solver.compiled.kernel import compiled
from tiny.params import FACTOR

@compiled
def scaled(number):
    return FACTOR * number
"""


@pytest.fixture
def import_kernel(folder, monkeypatch):
    """Write a package with a tiny kernel, and import it as a new process would."""
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (folder / "tiny").mkdir()
    (folder / "tiny" / "entry.py").write_text(ENTRY)

    def forget():
        for name in ("tiny", "tiny.entry", "tiny.helper", "tiny.params"):
            sys.modules.pop(name, None)

    def imported(helper=HELPER, params="FACTOR = 2"):
        forget()
        (folder / "tiny" / "helper.py").write_text(helper)
        (folder / "tiny" / "params.py").write_text(params)
        importlib.invalidate_caches()
        return importlib.import_module("tiny.entry").scale

    yield imported
    forget()


def loads(kernel, budget, **options):
    return load({kernel: (np.zeros(0),)}, budget, clock_after_compiling=0.0, **options)


def applied(kernel, number):
    numbers = np.array([number])
    kernel(numbers)
    return numbers[0]


@pytest.mark.slow
def test_a_kernel_is_compiled_once_off_the_clock_and_again_when_a_source_changes(import_kernel, caplog):
    seen = []
    budget = Budget(watcher=seen.append)
    budget.started -= 1000
    assert loads(import_kernel(), budget)
    assert [progress.activity for progress in seen if progress.is_notice] == [NOTICE]
    assert budget.elapsed < 1000
    assert "failed" not in caplog.text

    kernel = import_kernel()
    assert loads(kernel, Budget(), may_compile=False) and applied(kernel, 5.0) == 10
    assert not loads(import_kernel(params="FACTOR = 3"), Budget(), may_compile=False)


def test_the_checksum_follows_helpers_and_constants_but_nothing_else(import_kernel):
    def checksum(**sources):
        kernel = import_kernel(**sources)
        return source_checksum(kernel.in_python, [sys.modules["tiny.helper"].scaled])

    usual = checksum()
    assert checksum(params="FACTOR = 2\nUNUSED = 1") == usual
    assert checksum(params="FACTOR = 3") != usual
    assert checksum(helper=HELPER.replace("*", "+")) != usual


@pytest.mark.slow
def test_a_failure_of_the_compiling_process_is_logged_and_the_kernel_compiled_here(import_kernel, folder, caplog):
    kernel = import_kernel()
    (folder / "tiny" / "params.py").write_text("raise MemoryError('too little room')")
    assert loads(kernel, Budget()) and applied(kernel, 5.0) == 10
    assert "the compiling process failed with exit code 1" in caplog.text
    assert "MemoryError: too little room" in caplog.text


def test_a_compiling_process_that_cannot_start_is_logged(import_kernel, folder, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", str(folder / "no python"))
    assert loads(import_kernel(), Budget())
    assert "could not be started" in caplog.text


def test_a_cancelled_compilation_is_no_failure(import_kernel, folder, caplog):
    budget = Budget()
    budget.cancel.set()
    assert not loads(import_kernel(), budget)
    assert "failed" not in caplog.text and not list(folder.rglob("*.nbc"))
