"""Edits that stay local: a schedule keeps its times, and an edit moves only the runs that it must.

`edits.py` and `resequencing.py` say what the planner wants, as bookings. `placing.py` gives those the nearest times
that a stage's rules allow, and `restocking.py` shifts a few more runs if a stock then passes a limit. `settling.py`
leads these steps, and has the replay judge each of them.
"""
