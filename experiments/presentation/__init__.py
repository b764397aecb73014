"""How a result shows itself: as a headline, and in a notebook."""
