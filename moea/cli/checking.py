"""`moea check`."""

import sys
from argparse import Namespace

from moea.cli import FAILED
from moea.cli.catalog import find
from moea.config.entries import make_algorithm
from moea.config.user_code import described
from moea.testing import check_algorithm


def check(arguments: Namespace) -> int:
    algorithm = make_algorithm(find(arguments.algorithm), {})
    try:
        check_algorithm(algorithm, lambda promise: print(f"ok  {promise}", flush=True))
    except AssertionError as error:
        if arguments.traceback:
            raise
        print(f"moea: {described(error).removeprefix('AssertionError: ')}", file=sys.stderr)
        return FAILED
    print(f"{type(algorithm).__name__} keeps the contract.")
    return 0
