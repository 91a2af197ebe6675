"""Scenarios and results -> files. Each file appears whole or not at all."""

from cellwright.scenarios.writing.delimited import write_csv
from cellwright.scenarios.writing.result import check_destination, write_result
from cellwright.scenarios.writing.scenario import write_scenario, write_template

__all__ = ["check_destination", "write_csv", "write_result", "write_scenario", "write_template"]
