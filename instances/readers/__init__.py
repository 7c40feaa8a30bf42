"""Instance and solution files: one module a format, and the decoding and checks they share."""
