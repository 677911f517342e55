"""A reader for each layout (wide, long, edges, points), and the join of second files by id."""
