"""Long work reports its progress here; whoever draws it (the terminal) registers a listener."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def task(title: str, total: float | None = None) -> Iterator[Advance]:
    """Announce a piece of work; call what this yields with each amount done."""
    listener = _listener.get()
    if listener is None:
        yield lambda _amount: None
    else:
        with listener(title, total) as advance:
            yield advance


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
