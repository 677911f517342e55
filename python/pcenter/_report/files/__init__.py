"""Frames, result files and GIS layers."""
