"""The built-in algorithms, one a file. Import their classes from `moea`."""
