"""Bring fixes that were written for unmarked code into marked code."""
