"""What codemark asks of git. Nothing here changes a repository's index or history."""
