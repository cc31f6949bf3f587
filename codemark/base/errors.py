"""The one exception that codemark raises on purpose."""


class CodemarkError(Exception):
    """Something the user can put right. The message names the cause and the cure."""
