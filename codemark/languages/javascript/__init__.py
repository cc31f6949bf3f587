"""Marking JavaScript, JSX, TypeScript and TSX."""
