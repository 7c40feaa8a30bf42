"""Models of parcels on public transit, a folder for each."""
