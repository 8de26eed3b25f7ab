"""Progress of the running tool, told to whichever front end is listening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]
_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)


def advance(fraction: float, step: str) -> None:
    if listener := _listener.get():
        listener(fraction, step)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
