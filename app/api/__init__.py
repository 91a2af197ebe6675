"""The verbs behind `import cellwright`. Solvers and the floor are imported when a verb needs them."""
