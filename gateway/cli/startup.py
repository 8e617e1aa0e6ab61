"""What keeps a command quick to start."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from typer import Typer
from typer.models import CommandInfo


@contextmanager
def loading() -> Iterator[None]:
    """What imports make lasts as long as the process, so the collector need not look at it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def tune_for_trading() -> None:
    # A turn's own objects are gone by its end, so they start no collection, and the resting book is seldom walked.
    gc.freeze()
    gc.set_threshold(2500, 40, 50)  # so that a pass over the youngest takes about 2 ms
    sys.setswitchinterval(0.0002)  # or the journal's thread waits 5 ms to start a write, and again to report it


def narrowed(group: Typer, name: str) -> Typer:
    """With only the command so named, if it has one. Typer would build the options of them all."""
    chosen = [each for each in _commands(group) if _name(each) == name]
    if chosen:
        group = copy(group)
        group.registered_commands, group.registered_groups = chosen, []
    return group


def _commands(group: Typer) -> Iterator[CommandInfo]:
    yield from group.registered_commands
    for each in group.registered_groups:
        if each.typer_instance and not each.name:  # its commands count as the group's own
            yield from _commands(each.typer_instance)


def _name(command: CommandInfo) -> str:
    return command.name or getattr(command.callback, "__name__", "").replace("_", "-")
