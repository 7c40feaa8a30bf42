"""sarpd/verifier.py, compiled as it is with the C types of compiled.pxd."""
