"""Exact search over a message's lattice of readings: the n best paths, and the posterior of each edge."""

import heapq
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.lm.keys import START_KEY

History = tuple[int, int]


class Edge(NamedTuple):
    """One reading of the places from `start` up to `end`."""

    start: int
    end: int
    weight: float
    row: int = -1  # the caller's number for it
    first: int = 0  # the keys of its first and last word
    last: int = 0


class Path(NamedTuple):
    score: float
    edges: list[Edge]


class Graph:
    """The readings of one message as edges between places."""

    def __init__(self, edges: Sequence[Edge], language: Callable[[np.ndarray], np.ndarray] | None = None) -> None:
        """Each edge must start where the first does or another ends. `language` adds a score to trigrams of keys."""
        self.edges = sorted(edges, key=lambda edge: edge.start)
        # A state is a place and the two words before it. All arcs into a state are listed before any out of it.
        states: dict[int, dict[History, int]] = {self.edges[0].start: {(0, START_KEY): 0}}
        self._arcs: list[tuple[int, int, int]] = []
        trigrams, self._count = [], 1
        for number, (start, end, _, _, first, last) in enumerate(self.edges):
            reached = states.setdefault(end, {})
            for history, source in states[start].items():
                after = (0, 0) if language is None else (history[1] if first == last else first, last)
                if after not in reached:
                    reached[after] = self._count
                    self._count += 1
                self._arcs.append((source, reached[after], number))
                trigrams.append((*history, first))
        self._finals = list(states[max(states)].values())
        weights = np.array([self.edges[number].weight for _, _, number in self._arcs])
        if language is not None:
            weights += language(np.array(trigrams, np.uint64))
        self._weights: list[float] = weights.tolist()

    def best(self, count: int = 1) -> list[Path]:
        """Viterbi, keeping the `count` best ways into each state."""
        ways: list[list] = [[] for _ in range(self._count)]  # each way is (score, edge, the way before)
        ways[0] = [(0.0, None, None)]
        for (source, target, number), weight in zip(self._arcs, self._weights, strict=True):
            if len(ways[source]) > count:
                ways[source] = heapq.nlargest(count, ways[source], key=_score)
            ways[target] += [(way[0] + weight, number, way) for way in ways[source]]
        paths = []
        for way in heapq.nlargest(count, (way for state in self._finals for way in ways[state]), key=_score):
            score, edges = way[0], []
            while way[2] is not None:
                edges.append(self.edges[way[1]])
                way = way[2]
            paths.append(Path(score, edges[::-1]))
        return paths

    def posteriors(self) -> tuple[list[float], float]:
        """By forward-backward: the probability of each of `edges`, and the log of the sum over all paths."""
        forward, backward = [-math.inf] * self._count, [-math.inf] * self._count
        forward[0] = 0.0
        for state in self._finals:
            backward[state] = 0.0
        arcs = list(zip(self._arcs, self._weights, strict=True))
        for (source, target, _), weight in arcs:
            forward[target] = _log_add(forward[target], forward[source] + weight)
        for (source, target, _), weight in reversed(arcs):
            backward[source] = _log_add(backward[source], backward[target] + weight)
        shares = [0.0] * len(self.edges)
        for (source, target, number), weight in arcs:
            shares[number] += math.exp(forward[source] + weight + backward[target] - backward[0])
        return shares, backward[0]


def _score(way: tuple) -> float:
    return way[0]


def _log_add(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))
