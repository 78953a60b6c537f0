"""The benchmark problems, with a file for each suite."""
