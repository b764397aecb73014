"""One module per command. Each imports its heavy libraries late, so `--help` is instant."""
