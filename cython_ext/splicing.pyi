# It has nothing to call from Python.
