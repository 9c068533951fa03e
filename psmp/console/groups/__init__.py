"""The commands as HELP describes them, a module for each group. `../table.py` joins the groups."""
