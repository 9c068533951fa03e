"""Is a schedule valid, and what does it cost? The replay, which shares no code with a solver."""
