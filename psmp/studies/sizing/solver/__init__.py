"""The solver of a sizing problem. `method` leads it.

`equipment_search` finds the least cost under one policy: `master` chooses units and standard sizes, and `volumes`
sizes the vessels for each choice. `cycles` then picks a cycle of whole batches from those that `rounding` finds and
`cycle_timing` times.
"""
