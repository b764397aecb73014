"""The agents of `building-response`."""
