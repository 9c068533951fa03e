"""The parts of EXPORT: what it is of, what each ending gives, and how the files reach the disk."""
