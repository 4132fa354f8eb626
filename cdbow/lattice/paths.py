"""From scores to decisions: the best path through each message's readings, and how probable each reading is."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cdbow.candidates.bags import Bag
from cdbow.lattice.scores import Scores
from cdbow.lattice.search import Edge, Graph, Path
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.overrides import Override
from cdbow.text.message import Change

# With a language model the search is cubic in the size of a bag, so only this many readings take part.
_SEARCHED = 8
_REORDERED = 5
_LEAST_MERGE = 0.05  # a phrase less likely than this to be one word is left out, which spares most messages a search


class Decision(NamedTuple):
    """One message's share of a batch. It holds no array, so it does not keep the batch alive."""

    changes: list[Change]
    settled: Sequence[Override]
    slots: list[tuple[int, int, Bag]]  # position in the message, span and bag
    probabilities: list[float]  # by reading, the slots end to end
    contexts: list[float]


class Paths:
    """A change less probable than `min_confidence` is not made."""

    def __init__(self, scores: Scores, min_confidence: float = 0.0) -> None:
        self._scores, self._min_confidence = scores, min_confidence
        self._lattice = lattice = scores.lattice
        batch, starts = lattice.batch, np.array(lattice.batch.starts)
        self._owners = batch.owners[lattice.positions]
        self._edges: list[int] = lattice.positions.searchsorted(starts).tolist()  # each message's first slot
        self._first_rows: list[int] = [*lattice.slots.starts.tolist(), len(lattice.rows)]
        positions = lattice.positions - starts[self._owners]
        self._slots = list(zip(positions.tolist(), lattice.spans.tolist(), lattice.bags, strict=True))
        self._settled: dict[int, list[Override]] = {}
        for position, override in lattice.settled.items():
            self._settled.setdefault(int(batch.owners[position]), []).append(override)

    def best(self) -> Iterator[Decision]:
        scores, lattice, edges, first_rows = self._scores, self._lattice, self._edges, self._first_rows
        chosen, probabilities, searched = self._independently() if lattice.bags else ({}, [], [])
        for message in searched:
            graph = self.graph(message)
            chosen[message] = self._changed(self.search(graph, 1)[0].edges)
            rows = slice(first_rows[edges[message]], first_rows[edges[message + 1]])
            probabilities[rows] = [0.0] * (rows.stop - rows.start)
            for edge, share in zip(graph.edges, graph.posteriors()[0], strict=True):
                if edge.row >= 0:
                    probabilities[edge.row] = share
        contexts = scores.context.tolist()
        # One at a time: a batch of live lists would set off the garbage collector.
        for message, (first, last) in enumerate(pairwise(edges)):
            rows, settled = slice(first_rows[first], first_rows[last]), self._settled.get(message, ())
            changes = self._changes(message, chosen.get(message, ()), probabilities)
            yield Decision(changes, settled, self._slots[first:last], probabilities[rows], contexts[rows])

    def nbest(self, count: int) -> list[tuple[list[Change], float]]:
        """The likeliest paths through a batch of one message, with their probabilities."""
        (decision,) = self.best()
        if not self._slots:
            return [(decision.changes, 1.0)]
        graph = self.graph(0)
        paths = self.search(graph, count)
        total = max(graph.posteriors()[1], np.logaddexp.reduce([path.score for path in paths]))
        return [
            (self._changes(0, self._changed(edges), decision.probabilities), float(np.exp(score - total)))
            for score, edges in paths
        ]

    def search(self, graph: Graph, count: int) -> list[Path]:
        overall = self._scores.overall
        if overall is None:
            return graph.best(count)
        paths = [Path(score + overall(len(self._changed(e))), e) for score, e in graph.best(count + _REORDERED)]
        return sorted(paths, key=lambda path: -path.score)[:count]

    def graph(self, message: int) -> Graph:
        """Of a message that has slots."""
        lattice, weights, language = self._lattice, self._scores.weights, self._scores.language
        batch, first, last = lattice.batch, lattice.rows["first"], lattice.rows["last"]
        edges: list[Edge] = []
        best: dict[int, float] = {}  # by place
        for slot in sorted(range(*self._edges[message : message + 2]), key=lambda slot: self._slots[slot][1]):
            place, span = int(batch.places[lattice.positions[slot]]), self._slots[slot][1]
            (typed, stop), shift = self._first_rows[slot : slot + 2], 0.0
            rows: Sequence[int] = range(typed + (span > 1), stop)
            if language is not None:
                rows = sorted(rows, key=lambda row: (row != typed, -lattice.rows["prior"][row]))[:_SEARCHED]
            elif span > 1:  # a phrase's odds against leaving its words apart, at their own best
                shift = sum(best.get(place + step, 0.0) for step in range(span)) - float(weights[typed])
            else:
                best[place] = float(weights[typed:stop].max())
            edges += [
                Edge(place, place + span, float(weights[r]) + shift, r, int(first[r]), int(last[r])) for r in rows
            ]
        taken = {edge.start for edge in edges if edge.end == edge.start + 1}
        start, end = int(batch.places[batch.starts[message]]), int(batch.places[batch.starts[message + 1] - 1]) + 1
        # With no language model to read them, the places between slots need only one edge.
        stops = range(start, end + 1) if language else sorted({start, end}.union(*(edge[:2] for edge in edges)))
        edges += [
            Edge(place, stop, 0.0, -1, int(lattice.first[place]), int(lattice.last[place]))
            for place, stop in pairwise(stops)
            if place not in taken
        ]
        return Graph([*edges, Edge(end, end + 1, 0.0, -1, END_KEY, START_KEY)], language)

    def _independently(self) -> tuple[dict[int, list[tuple[int, int]]], list[float], Iterable[int]]:
        """Let each slot take its best. Gives the changes by message, the probabilities, and where that will not do."""
        lattice, weights = self._lattice, self._scores.weights
        slots, owners = lattice.slots, self._owners
        if self._scores.language is not None:
            return {}, [0.0] * len(weights), dict.fromkeys(owners.tolist())
        best, probabilities, is_phrase = slots.argmax(weights), np.exp(weights), lattice.spans > 1
        overlapping: set[int] = set()
        if np.count_nonzero(is_phrase):
            overlapping.update(owners[is_phrase & (probabilities[slots.starts] < 1 - _LEAST_MERGE)].tolist())
            probabilities[is_phrase[slots.owners]] = 0
        changed = (best != slots.starts).nonzero()[0]
        chosen: dict[int, list[tuple[int, int]]] = {}
        for message, slot, row in zip(owners[changed].tolist(), changed.tolist(), best[changed].tolist(), strict=True):
            chosen.setdefault(message, []).append((slot, row))
        return chosen, probabilities.tolist(), overlapping

    def _changed(self, edges: Iterable[Edge]) -> list[tuple[int, int]]:
        """The slot and row of each edge that is not what was typed."""
        chosen = ((int(self._lattice.slots.owners[edge.row]), edge.row) for edge in edges if edge.row >= 0)
        return [(slot, row) for slot, row in chosen if row != self._first_rows[slot]]

    def _changes(self, message: int, chosen: Iterable[tuple[int, int]], probabilities: Sequence[float]) -> list[Change]:
        changes: list[Change] = []
        for slot, row in chosen:
            if probabilities[row] >= self._min_confidence:
                position, span, bag = self._slots[slot]
                changes.append((position, span, bag.words[row - self._first_rows[slot]]))
        if message in self._settled:
            changes += [override for override in self._settled[message] if override.reading is not None]
            changes.sort(key=lambda change: change[0])
        return changes
