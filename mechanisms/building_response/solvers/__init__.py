"""How the supplier finds its incentive and runs its storage. `planner` is the way in."""
