"""A log tests the floor: fit on its earlier part, forecast the later orders, and compare."""

from cellwright.analysis.studies.backtest.study import backtest

__all__ = ["backtest"]
