"""Pictures in Matplotlib."""
