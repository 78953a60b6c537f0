"""Checkpoints of format version 1, which hold the last generation's answers, but only a checksum of its solutions."""

import logging
import zlib
from functools import partial
from typing import Any

import numpy as np

from moea.operators.survival.penalties import no_levels
from moea.running.loop.search import Search
from moea.running.records.archive import Archive, Evaluations, has_failed
from moea.running.records.history import History
from moea.running.storing.saved import Saved
from moea.running.storing.version_2 import Past, outcome_in, up_to_the_last_generation


def from_version_1(data: dict[str, Any], earlier: Evaluations | None) -> Saved:
    state, status, told = data["state"], data["status"], data["journal"]
    domain = ["variables"] if "variables" in data["settings"]["problem"] else ["lower", "upper"]
    outline_keys = ["name", "objectives", "maximize", "n_constr", "n_eq", "tolerance", *domain]
    levels = no_levels(state["minima"].shape[1])
    levels[-1] = state["minima"].min(axis=0)
    minima = np.vstack([state["minima"], np.full_like(levels[0], np.nan), levels])
    past = Past(state | {"minima": minima}, History(state["history"]))
    past.seen = [] if state["seen"] is None else list(map(bytes, state["seen"]))
    past.archived = [Evaluations.of_archive(Archive(**state["archive"]))] if state["archive"] else []
    saved, _ = up_to_the_last_generation(data | {"outline_keys": outline_keys}, status, past, earlier)
    saved.version, saved.replay = 1, partial(_replay, told, status["was_asked"], saved.status)
    if told:  # They count, though they can get their rows only by running the algorithm.
        saved.status["unplaced"] = len(told["F"]), int(has_failed(outcome_in(told)).sum())
    return saved


def _replay(told: dict[str, Any] | None, was_asked: bool, status: dict[str, Any], search: Search) -> None:
    start, sizes = 0, told["sizes"].tolist() if told else []
    for number, size in enumerate(sizes):
        assert told is not None
        batch = search.batch
        if batch is None or zlib.crc32(batch.X[batch.unissued[:size]].tobytes()) != told["checksums"][number]:
            logging.getLogger("moea").warning(
                "This checkpoint is from version 0.1, which did not store the solutions of its last generation, and "
                "they come out differently here. The run goes on from that generation, and "
                f"repeats {sum(sizes[number:])} evaluations."
            )
            return
        search.record(search.request(size), outcome_in(told).part(start, start + size), 0.0)
        start += size
        if was_asked or number < len(sizes) - 1:
            search.hand_over(float(told["progress"][number]))
    if was_asked and search.batch:
        status["asked"] = search.request(len(search.batch.unissued))
