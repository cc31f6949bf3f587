"""What codemark asks of git. Nothing here changes the user's index or history."""
