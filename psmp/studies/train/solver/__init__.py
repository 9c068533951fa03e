"""The search for the cheapest design of a train. `method.solve` leads it."""
