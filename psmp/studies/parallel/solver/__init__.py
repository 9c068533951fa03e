"""The search for the phases that need the smallest tanks. `method.solve` leads it."""
