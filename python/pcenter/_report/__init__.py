"""Results as frames, plots, files and pages."""
