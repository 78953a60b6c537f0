"""What every layer stands on: errors, kernels, random streams, parameters and registries. Internal."""
