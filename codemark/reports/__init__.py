"""What `verify` found: a terminal summary and an HTML page for people, and SARIF for CI."""
