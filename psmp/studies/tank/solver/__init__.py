"""The solver of a tank: `method` answers the file's question with the closed forms of `formulas`."""
