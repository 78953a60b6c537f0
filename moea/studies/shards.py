"""One of several commands that share a study's runs, and never wait for each other."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from moea.base.errors import InputError
from moea.files.lock import locked

_LOCKS = ".shards"


class Shard(NamedTuple):
    """Of the study's runs in their order, it has every `total`-th, beginning with the run `number`, from 1."""

    number: int = 1
    total: int = 1

    @staticmethod
    def of(text: str) -> "Shard":
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text, re.ASCII)
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"--shard takes K/N with K from 1 to N, such as 2/4; got {text!r}")
        return Shard(int(match[1]), int(match[2]))

    def has(self, place: int) -> bool:
        return place % self.total == self.number - 1

    @contextmanager
    def holding(self, folder: Path) -> Iterator[None]:
        """Keep out a second command for this shard, and one for the whole study."""
        with locked(folder / _LOCKS / f"{self.number}-of-{self.total}"):
            (folder / ".lock").touch()  # By this file a worker knows that it sees the study's folder.
            yield


WHOLE = Shard()


@contextmanager
def holding_all(folder: Path) -> Iterator[None]:
    """Hold the whole study, once the shards that are running in its folder have ended."""
    with locked(folder):
        for shard in sorted(folder.glob(f"{_LOCKS}/*/")):
            with locked(shard):
                pass
        yield
