"""What is a plant, and what is a schedule? The data, and the checks on a file."""
