"""This package mends a broken schedule by a local search that changes as few of its runs as it can.

Runs have times of their own, so a change goes no further than it must. `search.py` leads. It draws an edit that is
aimed at some trouble (`moves.py`), and lets the neighbouring runs give way (`placing.py`). Then `state.py` judges only
what the edit touches: the stage's rules (`stage_rules.py`), tanks, stores and resources (`limits.py`), and the
distance from the old plan (`old_plan.py`).
"""
