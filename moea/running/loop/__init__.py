"""The loop of a run: driving the algorithm, stopping, recording and resuming."""
