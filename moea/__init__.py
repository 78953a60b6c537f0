"""Fast multi- and many-objective evolutionary optimisation."""
