"""What the owner keeps in order to recognise each unit later, and to weigh a copy of it."""
