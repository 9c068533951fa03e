"""The solver of a tank: `method` answers the file's question with the closed forms of `formulas`."""

from psmp.studies.tank.solver.method import plan_for as plan  # ALIAS

__all__ = ["plan"]  # ALIAS
