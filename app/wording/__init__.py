"""The one wording of the terminal, the report and the workbook. All text here is raw, and holds no markup."""

from cellwright.scenarios.wording import (
    Times,
    amount,
    capital,
    counted,
    listed,
    points,
    resource,
    resource_noun,
    share,
)
from cellwright.wording.commands import command_line
from cellwright.wording.estimates import (
    in_points,
    points_with_span,
    span,
    target,
    whole_percent,
    with_span,
)
from cellwright.wording.names import cell_name, spelt, station_name, term_name
from cellwright.wording.plans import cost_unit, priced_stages, proof, stages
from cellwright.wording.ranking import first, totals

__all__ = [
    "Times",
    "amount",
    "capital",
    "cell_name",
    "command_line",
    "cost_unit",
    "counted",
    "first",
    "in_points",
    "listed",
    "points",
    "points_with_span",
    "priced_stages",
    "proof",
    "resource",
    "resource_noun",
    "share",
    "span",
    "spelt",
    "stages",
    "station_name",
    "target",
    "term_name",
    "totals",
    "whole_percent",
    "with_span",
]
