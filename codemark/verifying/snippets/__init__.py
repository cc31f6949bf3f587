"""Undo what quoting, saving and exporting do to code: without the key, and in linear time."""
