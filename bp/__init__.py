"""Branch-cut-and-price over columns that are a cost and a sequence of arcs."""
