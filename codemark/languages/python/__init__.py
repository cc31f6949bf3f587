"""Marking Python."""
