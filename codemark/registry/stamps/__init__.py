"""RFC 3161 timestamps, which show others how old the key, the ledger and the registry are."""
