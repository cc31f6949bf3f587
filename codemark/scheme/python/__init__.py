"""Scheme 1's reading of Python."""
