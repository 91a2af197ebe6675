"""What would help a plan that does not hold, measured by what-if runs on the same random numbers."""

from cellwright.analysis.remedies.candidates import candidates
from cellwright.analysis.remedies.race import measure_remedies
from cellwright.analysis.remedies.what_if import WhatIf

__all__ = ["WhatIf", "candidates", "measure_remedies"]
