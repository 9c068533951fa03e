"""A plant as tables of cells, each of which knows the `PATH=VALUE` that changes it."""
