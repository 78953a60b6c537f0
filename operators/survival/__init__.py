"""Choosing the members that live on."""
