"""The method `bp`: whole routes as columns, and tours by the SARP-D's solver."""
