"""A session whose questions are answered from a list."""

from psmp.console.plain import Person
from psmp.console.session import Session
from psmp.console.terminal import Terminal


def at_the_keyboard(workspace, *answers):
    remaining, terminal = list(answers), Terminal()
    return Session(workspace, terminal, Person(terminal, workspace, lambda *_: remaining.pop(0)))
