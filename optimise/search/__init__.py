"""The local search and the diagnosis that the designs and the operators share."""
