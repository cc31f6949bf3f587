"""Scheme 1's reading of JavaScript, JSX, TypeScript and TSX: one language, three grammars."""
