"""Rewrite mode: free refactoring under perturbed logits, repaired by Reflexion."""
