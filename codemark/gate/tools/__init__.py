"""The linters, type checkers and formatters that a project may have, and how each is run."""
