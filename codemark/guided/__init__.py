"""Guided marking: a model chooses among spellings that mean the same."""
