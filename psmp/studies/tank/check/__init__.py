"""The check of a tank's plan. It only simulates the hold-up, and knows none of the theorems."""

from psmp.studies.tank.check.plan import BRIEF_CYCLE, check, plan_faults, worst_case_faults

__all__ = ["BRIEF_CYCLE", "check", "plan_faults", "worst_case_faults"]
