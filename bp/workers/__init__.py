"""One search on several processes: what each worker does, and who gets which node."""
