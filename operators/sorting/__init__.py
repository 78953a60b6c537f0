"""Non-dominated sorting."""
