"""Whole matrices: .npy files, and the responses of routing services."""
