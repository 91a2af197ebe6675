"""Pyomo's first import. Every module imports the solver package before Pyomo, so this runs first."""

import multiprocessing


def _import_pyomo_without_trace() -> None:
    """Pyomo makes a multiprocessing lock on import, which fixes the start method of the caller's program."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is forked. Under the other methods the lock has a name, and a process to watch over it.
        multiprocessing.set_start_method("fork", force=True)
    try:
        from pyomo.common import dependencies

        dependencies.multiprocessing.Lock  # noqa: B018  (any use completes a deferred import)
    finally:
        multiprocessing.set_start_method(chosen, force=True)


_import_pyomo_without_trace()
