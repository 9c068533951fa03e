"""The default method: all stages together, by annealing, the sequence LP, a lower bound and exact search."""
