"""Reads a day of a bus line from a GTFS feed."""
