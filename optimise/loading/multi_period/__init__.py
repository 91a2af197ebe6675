"""Loading over several periods, after Eguia et al.: `build` the model, `solve` it, `read` the decisions."""

from cellwright.optimise.loading.multi_period.decisions import read
from cellwright.optimise.loading.multi_period.model import build
from cellwright.optimise.loading.multi_period.solving import solve

__all__ = ["build", "read", "solve"]
