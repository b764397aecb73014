"""Searches for the price list that saves most."""
