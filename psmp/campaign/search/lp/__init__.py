"""The sequence LP, which finds the run lengths of given sequences, and the local searches that are built on it."""
