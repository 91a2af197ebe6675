"""From the records of the floor to statistics: first for one replication, then over them all."""
