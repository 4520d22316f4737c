"""Measures the sandbox against baselines taken in the same run. `make bench` runs them all."""
