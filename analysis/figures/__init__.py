"""From the records of the floor to figures: first for one replication, then over them all."""
