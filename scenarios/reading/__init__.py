"""Files and frames -> scenarios, matrices, plans and results.

bytes (files) -> text (encodings) -> cells (delimited, workbooks, documents) -> columns (layout, headings,
shapes, tables). From there `validation` reads the values.
"""

from cellwright.scenarios.reading.incidence import read_incidence
from cellwright.scenarios.reading.results import read_plan, read_result
from cellwright.scenarios.reading.scenario import read_scenario

__all__ = ["read_incidence", "read_plan", "read_result", "read_scenario"]
