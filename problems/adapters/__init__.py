"""Problems made from something else, such as a function or a program."""
