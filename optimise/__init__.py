"""Scenario -> Plan. The only package that knows Pyomo and HiGHS."""
