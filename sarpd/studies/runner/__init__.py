"""Solves jobs in child processes or on a cluster, saves each run, and reads runs back."""
