"""EVs: their stays, their fleets, and the loads that they can draw."""
