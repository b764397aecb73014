"""Why play settles or not: the best-response map near an equilibrium."""
