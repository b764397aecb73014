"""The figures of a convergence study."""
