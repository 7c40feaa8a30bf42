"""The adaptive large neighbourhood search of the paper, section 4."""
