"""The published tables, described as data, one to a file. `catalogue` lists them."""
