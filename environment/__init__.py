"""The physical and market world, with no strategy in it."""
