"""These modules write a report as a file for people who have no terminal: a page, a picture, or tables."""

import logging

# This must come before any import of Matplotlib, whose remarks on fonts would otherwise garble the screen.
logging.getLogger("matplotlib").addHandler(logging.NullHandler())
