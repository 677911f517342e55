"""From the arrays, frames and graphs that users hold to sources, labels and positions."""
