"""The agents of `microgrid-trading`."""
