"""Design and scheduling studies. Each folder here is one kind of data file, and offers a `study.Study` as STUDY."""
