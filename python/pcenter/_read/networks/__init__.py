"""The formats of networks, and those of the OR-Library and TSPLIB benchmarks."""
