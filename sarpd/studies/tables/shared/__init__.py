"""The terms that describe a table, and the parts that several tables have in common."""
