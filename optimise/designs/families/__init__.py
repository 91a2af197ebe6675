"""Cell formation: group machines into cells and routes into families."""

from cellwright.optimise.designs.families.formation import alternatives, design, form_cells, model

__all__ = ["alternatives", "design", "form_cells", "model"]
