"""Non-dominated sorting: `ranking` validates the input and calls one of the sorters, each in its own file."""
