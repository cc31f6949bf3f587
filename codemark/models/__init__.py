"""The model interface and its back ends. Only `causal` and what builds on it import torch."""
