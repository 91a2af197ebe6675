"""Should this shop go to cells, and which?"""

from cellwright.analysis.studies.redesign.study import redesign

__all__ = ["redesign"]
