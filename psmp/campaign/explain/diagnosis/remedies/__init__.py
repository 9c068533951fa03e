"""This package finds changes that give a plant a schedule, and the least bad schedule without them.

`finder.py` leads. An adjustment (`for_tanks.py`) is given sizes (`sizing.py`), which makes it a candidate
(`candidates.py`). A candidate is a verified remedy once a trial (`trials.py`) has found a schedule with it.
"""
