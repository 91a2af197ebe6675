"""Scenario + Plan + seed -> flat records. The only package that knows SimPy."""
