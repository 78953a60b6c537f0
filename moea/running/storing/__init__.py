"""Checkpoints, and what tells one stored run from another."""
