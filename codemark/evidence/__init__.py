"""From scored carriers to true p-values. Nothing here reads a file."""
