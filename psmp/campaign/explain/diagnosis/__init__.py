"""This package says what to tell a planner when there is no schedule.

It has two entries: `quick_proof.is_hopeless` before a search, and `inquiry.diagnose` after one that found nothing.
`causes/` answers "why is there none?", and `remedies/` answers "what would help, and what comes nearest?".
The other modules are their shared tools.
"""
