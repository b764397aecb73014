"""What makes, stores and uses energy, alone and combined behind a meter."""
