"""What drives an algorithm: the run, its ledger, stopping, checkpoints, evaluation and the result. Internal."""
