"""Many runs of one scenario: the grid, the workers that play it, and the folder that keeps it."""
