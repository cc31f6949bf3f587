"""The keyed signal: permutation, perturbation, and the statistics that find it."""
