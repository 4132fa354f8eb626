"""What every method gives: a weight for each reading on a sheet. The search turns weights into decisions."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.lm.lattice import END_KEY, START_KEY, Edge, Lattice, Path
from cdbow.ranking.sheet import Sheet

# With a language model the search is cubic in the size of a bag, so only this many readings take part.
_SEARCHED = 8
_REORDERED = 5


class Change(NamedTuple):
    position: int  # within its message
    span: int
    reading: str


class Scores:
    def __init__(
        self,
        sheet: Sheet,
        weights: np.ndarray,
        context: np.ndarray,
        language: Callable[[np.ndarray], np.ndarray] | None = None,
        overall: Callable[[list[Change]], float] | None = None,
    ) -> None:
        """Without `language`, the weights are each slot's log probabilities. `context` is evidence, from 0 to 1.

        `overall` scores what no single edge can show. It re-orders the best paths.
        """
        self._overall = overall
        self.sheet, self.weights, self.context, self._language = sheet, weights, context, language

    def changes(self) -> list[list[Change]]:
        """The best path through each message."""
        sheet = self.sheet
        chosen: list[list[int]] = [[] for _ in sheet.messages]
        searched: Iterable[int] = self.slots_of
        if self._language is None and sheet.bags:
            # Slots are independent, and each simply takes its best, unless a phrase wins and they overlap.
            best = sheet.slots.argmax(self.weights)
            changed = (best != sheet.slots.starts).nonzero()[0]
            owners = sheet.owners[sheet.positions[changed]]
            for message, row in zip(owners.tolist(), best[changed].tolist(), strict=True):
                chosen[message].append(row)
            searched = set(owners[sheet.spans[changed] > 1].tolist())
        for message in searched:
            chosen[message] = [edge.row for edge in self.paths(message, self.lattice(message), 1)[0].edges]
        changes = [self._changes(message, rows) if rows else [] for message, rows in enumerate(chosen)]
        for message, pinned in self._pinned.items():
            changes[message] = sorted(changes[message] + pinned)
        return changes

    def nbest(self, message: int, count: int) -> list[tuple[list[Change], float]]:
        pinned = self._pinned.get(message, [])
        if message not in self.slots_of:
            return [(pinned, 1.0)]
        lattice = self.lattice(message)
        paths = self.paths(message, lattice, count)
        total = max(lattice.posteriors()[1], np.logaddexp.reduce([path.score for path in paths]))
        return [
            (sorted(self._changes(message, [edge.row for edge in edges]) + pinned), float(np.exp(score - total)))
            for score, edges in paths
        ]

    def paths(self, message: int, lattice: Lattice, count: int) -> list[Path]:
        if self._overall is None:
            return lattice.best(count)
        paths = [
            Path(score + self._overall(self._changes(message, [edge.row for edge in edges])), edges)
            for score, edges in lattice.best(count + _REORDERED)
        ]
        return sorted(paths, key=lambda path: -path.score)[:count]

    def probabilities(self, message: int) -> dict[int, list[float]]:
        """For each slot of a message, the probability of each reading."""
        slots, numbers = self.sheet.slots, self.slots_of.get(message, [])
        rows = {slot: range(slots.starts[slot], slots.starts[slot] + slots.sizes[slot]) for slot in numbers}
        if not numbers or (self._language is None and numbers[-1] < self.sheet.single_count):
            return {slot: np.exp(self.weights[span.start : span.stop]).tolist() for slot, span in rows.items()}
        lattice = self.lattice(message)
        shares = {edge.row: share for edge, share in zip(lattice.edges, lattice.posteriors()[0], strict=True)}
        return {slot: [shares.get(row, 0.0) for row in span] for slot, span in rows.items()}

    def lattice(self, message: int) -> Lattice:
        """Of a message that has slots."""
        sheet, weights = self.sheet, self.weights
        edges: list[Edge] = []
        best: dict[int, float] = {}  # by place
        for slot in self.slots_of[message]:
            place, span = int(sheet.places[sheet.positions[slot]]), int(sheet.spans[slot])
            typed = int(sheet.slots.starts[slot])
            stop, shift = typed + int(sheet.slots.sizes[slot]), 0.0
            rows: Sequence[int] = range(typed + (span > 1), stop)
            if self._language is not None:
                rows = sorted(rows, key=lambda row: (row != typed, -sheet.rows["prior"][row]))[:_SEARCHED]
            elif span > 1:  # a phrase's odds against leaving its words apart, at their own best
                shift = sum(best.get(place + step, 0.0) for step in range(span)) - float(weights[typed])
            else:
                best[place] = float(weights[typed:stop].max())
            first, last = sheet.rows["first"], sheet.rows["last"]
            edges += [
                Edge(place, place + span, float(weights[r]) + shift, r, int(first[r]), int(last[r])) for r in rows
            ]
        taken = {edge.start for edge in edges if edge.end == edge.start + 1}
        start, end = int(sheet.places[sheet.starts[message]]), int(sheet.places[sheet.starts[message + 1] - 1]) + 1
        fixed = (place for place in range(start, end) if place not in taken)
        edges += [Edge(place, place + 1, 0.0, -1, int(sheet.first[place]), int(sheet.last[place])) for place in fixed]
        return Lattice([*edges, Edge(end, end + 1, 0.0, -1, END_KEY, START_KEY)], self._language)

    def _changes(self, message: int, rows: Iterable[int]) -> list[Change]:
        start, bags = self.sheet.starts[message], self.sheet.bags
        owners, firsts, positions, spans = self._lists
        return [
            Change(positions[owners[row]] - start, spans[owners[row]], bags[owners[row]].words[row - firsts[row]])
            for row in rows
            if row >= 0 and row != firsts[row]
        ]

    @functools.cached_property
    def _lists(self) -> list[list[int]]:
        sheet = self.sheet
        return [column.tolist() for column in (sheet.slots.owners, sheet.slots.firsts, sheet.positions, sheet.spans)]

    @functools.cached_property
    def slots_of(self) -> dict[int, list[int]]:
        slots: dict[int, list[int]] = {}
        for slot, message in enumerate(self.sheet.owners[self.sheet.positions].tolist()):
            slots.setdefault(message, []).append(slot)
        return slots

    @functools.cached_property
    def _pinned(self) -> dict[int, list[Change]]:
        sheet = self.sheet
        changes: dict[int, list[Change]] = {}
        for position, pin in sheet.pins.items():
            if pin.reading is not None:
                message = int(sheet.owners[position])
                changes.setdefault(message, []).append(Change(position - sheet.starts[message], pin.span, pin.reading))
        return changes
