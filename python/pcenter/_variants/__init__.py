"""What the engine works on: a package for each family of conditions, and the mean."""
