"""The agents of `retail-pricing`."""
