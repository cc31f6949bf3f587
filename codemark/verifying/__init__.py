"""Looking for the mark. Nothing here needs a model, the original, or the record."""
