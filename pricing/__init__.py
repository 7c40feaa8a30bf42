"""Duals in, columns out."""
