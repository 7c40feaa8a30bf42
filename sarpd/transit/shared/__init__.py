"""What the transit models have in common."""
