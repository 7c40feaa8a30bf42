"""The problem: data model, readers, generators, routes, schedules and the checker."""
