"""Carriers: read from source text alone, without the key, a model or the original."""
