"""Models that rank candidates or write code. Only `causal` and its helpers import torch."""
