"""This package validates, changes, tabulates and lists a data file of any kind, by the shapes of its model."""
