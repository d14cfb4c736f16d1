"""How long work that has no partial result is abandoned."""

from collections.abc import Callable
from typing import TypeAlias

Tick: TypeAlias = Callable[[], None]
"""Called often during such work. It may raise :class:`Cancelled`."""


class Cancelled(Exception):
    """The caller no longer wants the result."""


def no_tick() -> None:
    """For callers who never cancel."""


def ticker(should_stop: Callable[[], bool] | None) -> Tick:
    """A tick that raises :class:`Cancelled` once ``should_stop`` returns true."""

    def tick() -> None:
        if should_stop and should_stop():
            raise Cancelled

    return tick


def stop_by_raising(tick: Tick) -> Callable[[], bool]:
    """A ``should_stop`` that is never true. The tick stops the work by raising, so that no partial result is left."""

    def should_stop() -> bool:
        tick()
        return False

    return should_stop
