"""Sketches a feeder from the tables that a general mechanism saves of it."""
