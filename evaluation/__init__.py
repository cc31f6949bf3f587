"""Benchmarks, attacks and plots. Run each module with `python -m evaluation.NAME`."""
