"""Lower bounds: costs that no schedule can beat."""
