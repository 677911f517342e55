"""The public questions: `solve`, `evaluate`, `min_centers`, `sweep` and `alternatives`."""
