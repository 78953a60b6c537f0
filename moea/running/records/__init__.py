"""What a run keeps: its evaluations and its history."""
