"""The heuristic: annealing by ruin and recreation, alone or beside the exact search."""
