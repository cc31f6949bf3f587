"""Scheme 1: all that decides a carrier or its value. It is frozen, since users' marks rest on it.

Nothing here imports the rest of codemark. docs/scheme/ specifies it, and tests/scheme/ pins it.
"""
