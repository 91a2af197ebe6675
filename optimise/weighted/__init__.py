"""Route choice on five terms, after Bozoklar and Yilmaz: `build` the model, `solve` it, `read` the routes."""

from cellwright.optimise.weighted.decisions import read
from cellwright.optimise.weighted.front import front_terms, pareto_front
from cellwright.optimise.weighted.model import build, solve

__all__ = ["build", "front_terms", "pareto_front", "read", "solve"]
