"""A regular package, so that worker processes find it before any dependency's stray `tests`."""
