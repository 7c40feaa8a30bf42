"""The hot loops. They work on arrays alone and import nothing else from the project."""
