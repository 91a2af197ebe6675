"""BLAS's thread count belongs to the whole process, so only one of the caller's threads may change it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

_in_charge = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A thread that comes second leaves it alone, or it would later restore the first one's limit."""
    if not _in_charge.acquire(blocking=False):
        yield
        return
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        _in_charge.release()
