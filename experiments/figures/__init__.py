"""Figures, from a result alone: `catalogue` sketches them, and `drawing` gives them a look."""
