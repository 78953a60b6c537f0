"""What a run gives, and what it starts from."""
