"""Buses and lines, their AC power flow, and the limits that it must keep."""
