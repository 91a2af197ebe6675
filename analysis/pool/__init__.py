"""Runs the items of a study: here, on local processes or on a Dask cluster, with the same results."""

from cellwright.analysis.pool.pool import Pool

__all__ = ["Pool"]
