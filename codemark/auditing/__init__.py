"""Ask whether a model has learned the owner's marked code (the paper's attack A5)."""
