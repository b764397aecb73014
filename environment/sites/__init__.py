"""What stands behind one meter: assets and EVs together."""
