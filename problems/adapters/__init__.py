"""Problems made from something else, such as a function, a program or a pymoo problem."""

from moea.problems.adapters.pymoo import as_problem

__all__ = ["as_problem"]
