"""What the general mechanisms share: the cast's keys, its agents, its audit and its accounts."""
