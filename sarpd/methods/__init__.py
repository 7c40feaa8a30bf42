"""The methods that solve the SARP-D."""
