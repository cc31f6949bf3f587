"""What every layer may use: errors, text files, processes, progress and wording."""
