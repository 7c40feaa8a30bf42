"""The search for good plans that runs beside the tree."""
