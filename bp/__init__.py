"""Branch-cut-and-price for any problem whose columns are a cost and a sequence of arcs."""
