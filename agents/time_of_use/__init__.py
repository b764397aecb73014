"""The agents of `time-of-use`."""
