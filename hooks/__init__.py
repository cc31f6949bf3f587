"""Entry points of the pre-commit hooks."""
