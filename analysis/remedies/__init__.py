"""What would help a plan that does not hold, measured by what-if runs on the same random numbers."""

from cellwright.analysis.remedies.candidates import candidates, typical_first
from cellwright.analysis.remedies.race import free_cures, measure_remedies
from cellwright.analysis.remedies.what_if import WhatIf

__all__ = ["WhatIf", "candidates", "free_cures", "measure_remedies", "typical_first"]
