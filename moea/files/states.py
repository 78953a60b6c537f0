"""The words with which tools and people say how an evaluation ended."""

import re
import unicodedata
from enum import IntEnum


class State(IntEnum):
    """Of one row of results. Where its cells disagree, the largest counts."""

    DONE = 0
    BLANK = 1
    """A result is missing, and nothing says why."""
    UNFINISHED = 2
    FAILED = 3


_WORDS = {
    State.DONE: "complete|completed|done|finished|ok|success|successful|succeeded|terminated",
    State.UNFINISHED: "running|waiting|pending|queued|candidate|staged|pruned|abandoned|early[ _]stopped|stale"
    "|cancell?ed|not yet|in progress|to ?do|tbd",
    State.FAILED: "fail|failed|failure|error|crash|crashed|aborted|broke|broken|time ?out|timed out|diverged|invalid"
    "|fehler|fehlgeschlagen|[ée]chec|[ée]choué|fallo|fallido|fallito|falhou|mislukt|失败|失敗",
}
# A prefix is that of an enum, as in TrialState.FAIL. A remark may follow, as in "failed: the mould cracked".
_PATTERNS = {
    state: re.compile(rf"(\w+\.)?({words})( *[-–:;,.!(].*)?", re.IGNORECASE | re.DOTALL)
    for state, words in _WORDS.items()
}


def state_in(cell: object) -> State | None:
    """The state that a cell names, if it names one."""
    text = unicodedata.normalize("NFKC", str(getattr(cell, "name", cell))).strip()
    return next((state for state, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None)
