"""Questions about a plant that has a schedule: why this one, and what if a value were different."""
