"""Running a grid of runs, storing them and scoring them. Internal."""
