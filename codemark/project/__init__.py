"""What belongs to the user's project: settings, keys, files, git, the record and the ledger."""
