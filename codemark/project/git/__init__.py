"""What codemark asks of git. Only `picks` changes the user's index or history."""
