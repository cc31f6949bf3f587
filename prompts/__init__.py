"""Prompt templates for rewrite mode. The `prompts` setting names a folder of replacements."""
