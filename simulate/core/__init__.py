"""Lots, queues, machines and stations, with the points at which features plug in. It knows no feature."""
