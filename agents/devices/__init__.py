"""What a participant can own. Each device states its draw, its cost and its rules in CVXPY."""
