"""Benchmarks. `python -m benchmarks` runs them; docs/performance.md gives the method and the results."""
