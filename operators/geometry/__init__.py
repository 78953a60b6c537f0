"""Directions, distances and scales in objective space."""
