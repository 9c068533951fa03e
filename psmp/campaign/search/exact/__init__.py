"""The exact search, which proves small plants optimal or infeasible."""
