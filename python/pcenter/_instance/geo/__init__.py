"""Where clients and sites lie: coordinate systems, layers, streets and snapping."""
