"""`codemark mark` and `status`: find units, have them changed, write and report."""
