"""From a run file to a checked plan of runs. Internal."""
