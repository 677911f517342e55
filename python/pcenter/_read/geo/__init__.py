"""GIS layers, as tables with a position in each row."""
