"""Many solves at once: the runner, and the published tables that it rebuilds."""
