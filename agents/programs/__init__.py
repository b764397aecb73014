"""Convex programs as matrices: CVXPY states them once, and plain solvers answer every round."""
