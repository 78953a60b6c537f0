"""The papers' sorters make the very comparisons that plain versions of their descriptions make."""

import numpy as np
import pytest
from helpers import dominance

import moea


class Judge:
    def __init__(self, F):
        self.F, self.dominates, self.count = F, dominance(F), 0

    def __call__(self, a, b):
        """1 if a dominates b, −1 if b dominates a, and otherwise 0."""
        self.count += 1
        return int(self.dominates[a, b]) - int(self.dominates[b, a])


def dominance_tree(judge, points, delayed=True):
    children = {point: [] for point in points}

    def merge(left, right):
        kept, right, insertions = [], list(right), {}
        for own in left:
            for rival in list(right):
                if relation := judge(own, rival):
                    winner, loser = (own, rival) if relation > 0 else (rival, own)
                    if delayed:
                        insertions.setdefault(winner, []).append(loser)
                    else:
                        children[winner] = merge(children[winner], [loser])
                    if relation < 0:
                        break
                    right.remove(rival)
            else:
                kept.append(own)
        for winner, losers in insertions.items():
            children[winner] = merge(children[winner], losers)
        return kept + right

    def build(span):
        return span if len(span) == 1 else merge(build(span[: len(span) // 2]), build(span[len(span) // 2 :]))

    roots = build(points)
    while roots:
        following = []
        for root in roots:
            following = merge(following, children[root])
        roots = following


def hnds(judge, points):
    points = sorted(points, key=lambda point: judge.F[point].tolist())
    while staying := list(points):
        while staying:
            points.remove(first := staying.pop(0))
            staying = [point for point in staying if judge(first, point) != 1]


def deductive(judge, points):
    while points:
        marked = set()
        for k, point in enumerate(points):
            for other in points[k + 1 :]:
                if point not in marked and other not in marked and (relation := judge(point, other)):
                    marked.add(other if relation > 0 else point)
        points = sorted(marked)


def arena(judge, points):
    while candidates := list(points):
        while candidates:
            host, unmet, waiting = candidates[0], [], []
            for point in candidates[1:]:
                if (relation := judge(host, point)) < 0:
                    host, unmet, waiting = point, unmet + waiting, []
                elif relation == 0:
                    waiting.append(point)
            points.remove(host)
            candidates = [point for point in unmet if judge(host, point) != 1] + waiting


def deb_list(judge, points):
    while points:
        members, rejected, displaced = [], [], []
        for point in points:
            for member in list(members):
                if (relation := judge(point, member)) < 0:
                    rejected.append(point)
                    break
                if relation > 0:
                    members.remove(member)
                    displaced.append(member)
            else:
                members.append(point)
        points = rejected + displaced


PLAIN = {
    "dominance-tree": dominance_tree,
    "dominance-tree-immediate": lambda judge, points: dominance_tree(judge, points, delayed=False),
    "hnds": hnds,
    "deductive": deductive,
    "arena": arena,
    "deb-list": deb_list,
}


@pytest.mark.parametrize("sorter", PLAIN)
@pytest.mark.parametrize("m", [2, 3, 5])
def test_a_sorter_makes_the_comparisons_of_its_plain_version(sorter, m, rng):
    judge = Judge(rng.random((61, m)))
    PLAIN[sorter](judge, list(range(61)))
    assert moea.count_comparisons(judge.F, sorter).dominance == judge.count


def test_delayed_insertion_spares_a_comparison_in_fangs_figure_7():
    F = np.array([[0, 0], [1, 3], [2, 2], [3, 1]])
    assert [moea.count_comparisons(F, f"dominance-tree{end}").dominance for end in ("", "-immediate")] == [6, 7]
