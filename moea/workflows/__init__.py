"""What `moea run` does with a plan: a single run, or a study. Internal."""
