"""The gate that every change must pass, and the record of what has been through it."""
