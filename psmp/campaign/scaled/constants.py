"""The tolerances and markers that all solvers share. Times are shares of the horizon."""

from collections.abc import Mapping

INSTANT = 1e-9
"""Two moments that are closer than this count as one."""
UNNOTICED = 1e-6
"""The replay does not count a run or a pause that is no longer than this."""
SHORTEST_NOTICED = 2 * UNNOTICED
"""The replay is sure to count a run of this length."""
TIME_DIGITS = 9
"""Times are rounded to this many digits before they are sorted, so that those an `INSTANT` apart tie."""
COST_TIE = 1e-9
"""Two costs that differ by less than this share count as equal."""

REST = -1
"""In place of a scheme, it says that the stage is idle or changing over. As a set-up, it says that there is none."""
ANY = -2
"""In place of a sequence's last scheme, it says that from here on the stage may mix all its schemes freely."""

Rates = Mapping[int, float]
"""A number for each of some tanks, usually the net flow into the tank."""
