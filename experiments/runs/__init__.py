"""Playing a scenario to its end, saving the run, opening it and verifying it."""
