"""Studies that plan and simulate many times over. Each gives a Document with a section of its own."""
