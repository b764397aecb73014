"""Plays one cast under every general mechanism, and sets the results side by side."""
