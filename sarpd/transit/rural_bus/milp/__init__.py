"""The paper's model, as an independent check on small instances.

Numbers in brackets are those of its equations. docs/rural-bus.md lists what is corrected.
"""
