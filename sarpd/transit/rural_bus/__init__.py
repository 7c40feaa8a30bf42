"""A bus line with last-mile vehicles, after Begnini and Morita (2023)."""
