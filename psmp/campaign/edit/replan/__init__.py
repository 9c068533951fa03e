"""This package keeps a schedule up to a cut point, and solves the rest for the plant as it is then.

`method.py` leads. It cuts the old schedule (`cut_point.py`), makes a plant of what is left (`remainder.py`), solves
that (`replanner.py`), and joins the two parts again (`joining.py`). The fewest changes come from the local search in
`repair/`. `rolling.py` writes what is left as a plant file instead.
"""
