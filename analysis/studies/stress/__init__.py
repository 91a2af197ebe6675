"""How far a plan can be pushed, and which loss hurts it most."""

from cellwright.analysis.studies.stress.study import stress

__all__ = ["stress"]
