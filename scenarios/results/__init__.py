"""What is stored: the Plan, and the sections of a result."""
