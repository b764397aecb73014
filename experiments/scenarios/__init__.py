"""Loading a scenario, changing its keys, and the scenarios that ship with gridgames."""
