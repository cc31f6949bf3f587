"""The gate that every change must pass."""
