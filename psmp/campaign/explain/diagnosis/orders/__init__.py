"""This package makes the offers for orders that cannot be met: the most that can be on time, and all of it later.

`suspects.py` finds the orders. `terms.py` has the amounts and times that can be offered, and `book.py` the plants
with them. `bargaining.py` closes in on the best terms, and `offers.py` leads and puts them into words.
"""
