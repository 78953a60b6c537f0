"""Calling the problem: here, in workers, or on a cluster."""
