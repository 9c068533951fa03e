"""Lower bounds, which are costs that no schedule can beat, and the LP relaxation that most of them rest on.

They are true of a plant for which `scaled.known_rules.bounds_hold`.
"""
