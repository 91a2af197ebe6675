"""What goes in: the tables, the settings, the Scenario, and the Plant that indexes it."""
