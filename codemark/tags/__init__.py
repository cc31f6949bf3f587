"""Tags: one frequency for each recipient or release, and the tracing of a copy back to it."""
