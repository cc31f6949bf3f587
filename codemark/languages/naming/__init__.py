"""Names that a maintainer would accept, derived from the code in any language."""
