"""Writes the proofs that sarpd/verifier.py checks."""
