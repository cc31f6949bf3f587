"""What `verify` found, for people: a terminal summary and an HTML page."""
