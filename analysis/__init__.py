"""Records -> statistics and a verdict; the studies; the report."""
