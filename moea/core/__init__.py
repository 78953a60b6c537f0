"""The run loop and what it works on. Import the public names from `moea`."""
