"""A cast on a feeder: where everyone stands, and what their draws do to it."""
