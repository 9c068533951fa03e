"""Textual keeps state in plain attributes of its classes, and silently overwrites one of ours with the same name."""

import ast
import inspect
import pkgutil
import textwrap
from dataclasses import dataclass
from functools import cache
from importlib import import_module

import pytest
from textual.message import Message

import psmp.tui

OVERRIDDEN = {"compose", "render", "render_line", "on_event", "run_action", "action_quit", "action_submit"}
OVERRIDDEN |= {"get_suggestion", "search", "discover"}
OVERRIDDEN_PRIVATELY = {"_fatal_error", "_dispatch_message", "_register_child", "_on_paste"}
SET_ON_PURPOSE = {"theme", "display", "value", "cursor_position", "cursor_blink", "virtual_size", "header_height"}


@cache
def names_set_by(kind):
    """Return what a class defines, and what its methods assign to `self`."""
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    targets = [node for node in ast.walk(definition) if isinstance(getattr(node, "ctx", None), ast.Store)]
    assigned = {node.attr for node in targets if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self"}
    defined = {getattr(node, "name", None) for node in definition.body}
    return assigned | defined | set(vars(kind).get("__annotations__", ()))


def clashes(kind):
    bases = [base for base in kind.__mro__ if base.__module__.startswith("textual.")]
    theirs = {name for base in bases for name in (*names_set_by(base), *vars(base))}
    shared = (names_set_by(kind) & theirs if bases else set()) - OVERRIDDEN - OVERRIDDEN_PRIVATELY - SET_ON_PURPOSE
    return {name for name in shared if name and not name.isupper() and not name.startswith("__")}


def our_classes():
    modules = [import_module(found.name) for found in pkgutil.walk_packages(psmp.tui.__path__, "psmp.tui.")]
    outer = [kind for module in modules for kind in vars(module).values() if inspect.isclass(kind)]
    inner = [kind for owner in outer for kind in vars(owner).values() if inspect.isclass(kind)]
    return {kind for kind in (*outer, *inner) if kind.__module__.startswith("psmp.tui")}


@pytest.mark.slow
def test_no_name_of_ours_is_textuals_by_chance():
    assert [f"{kind.__name__}.{name}" for kind in our_classes() for name in clashes(kind)] == []


def test_a_clash_is_noticed():
    @dataclass
    class Clicked(Message):
        time: float
        lane: int

    assert clashes(Clicked) == {"time"}
