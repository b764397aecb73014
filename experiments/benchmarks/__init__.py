"""Speed and memory. Run one as `python -m gridgames.experiments.benchmarks.NAME`."""
