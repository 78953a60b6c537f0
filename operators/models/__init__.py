"""Parts that learn during a run."""
