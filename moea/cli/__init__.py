"""The command line. Internal. A command's module is imported only when it runs, so that `--help` is instant."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pkgutil import resolve_name

from moea.cli.arguments import parser, with_values_attached
from moea.cli.encoding import spell_what_cannot_be_encoded

FAILED, MISTAKE, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command line, by default this process's own, and return the exit status."""
    spell_what_cannot_be_encoded()
    arguments = parser().parse_args(with_values_attached(sys.argv[1:] if argv is None else argv))
    try:
        with _notices_on_stderr():
            status: int = resolve_name(arguments.command)(arguments) or 0
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        print("moea: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader has what it wanted, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Exception, SystemExit) as error:
        if arguments.traceback:
            raise
        return _explain(error)


def _explain(error: BaseException) -> int:
    from moea.base.errors import InputError
    from moea.config.user_code import described
    from moea.running.evaluating.signals import is_interrupt

    if is_interrupt(error):
        return INTERRUPTED
    print(f"moea: {error if isinstance(error, InputError) else described(error)}", file=sys.stderr)
    if isinstance(error, SystemExit) and isinstance(error.code, int):
        return error.code or FAILED  # The command did not finish, whatever the user's code says.
    return MISTAKE if isinstance(error, InputError) else FAILED


@contextmanager
def _notices_on_stderr() -> Iterator[None]:
    """Each notice once, with no file name or line."""
    log, handler = logging.getLogger("moea"), logging.StreamHandler()
    given: set[str] = set()

    def is_new(notice: logging.LogRecord) -> bool:
        n_before = len(given)
        given.add(notice.getMessage())
        return len(given) > n_before

    handler.addFilter(is_new)
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("Warning: %s", message)
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
