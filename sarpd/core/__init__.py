"""What every problem shares: errors, reading and writing files, limits, runs and results."""
