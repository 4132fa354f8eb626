"""Fit the lattice's weights by latent structural SVM, with the concave-convex procedure of Yu and Joachims (2009).

Each round fixes the latent alignment of every example to its best under the present weights, adds the search's best
wrong paths to a working set, and solves the convex problem over that set.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cdbow.lm.lattice import END_KEY, START_KEY
from cdbow.ranking import lssvm
from cdbow.ranking.segments import Segments
from cdbow.ranking.sheet import Sheet
from cdbow.text.protected import fold
from cdbow.training.pairs import Message
from cdbow.training.ranker import Course, labelled_sheets

_ROUNDS, _PATHS, _STEPS = 3, 6, 2000
_MESSAGES = 1500  # of each course: there are only about twenty weights
_MAX_ALIGNMENTS = 8
_MARGIN = 3.0  # the 0-1 loss, in nats, so that scores stay on the scale of log probabilities
_DECAY = 1e-4


class _Example:
    def __init__(
        self, sheet: Sheet, local: np.ndarray, message: int, alignments: list[frozenset[int]], weight: float
    ) -> None:
        self.weight = weight
        self.sheet, self._local, self.message, self._alignments = sheet, local, message, alignments
        self.right = np.array([self._features(rows) for rows in alignments])
        self.wrong: dict[frozenset[int], np.ndarray] = {}

    def add(self, rows: frozenset[int]) -> None:
        if rows not in self._alignments and rows not in self.wrong:
            self.wrong[rows] = self._features(rows)

    def _features(self, changed: frozenset[int]) -> np.ndarray:
        sheet, rows = self.sheet, sorted(changed)
        start, end = (int(sheet.places[at]) for at in (sheet.starts[self.message], sheet.starts[self.message + 1] - 1))
        edges = {place: (1, sheet.first[place], sheet.last[place], 0.0) for place in range(start, end + 1)}
        mine = (sheet.owners[sheet.positions] == self.message) & (sheet.spans == 1)
        for row in [*sheet.slots.starts[mine], *rows]:
            slot, reading = sheet.slots.owners[row], sheet.rows[row]
            edges[sheet.places[sheet.positions[slot]]] = (
                sheet.spans[slot],
                reading["first"],
                reading["last"],
                reading["inner"],
            )
        trigrams, history, inner, place = [], (0, START_KEY), 0.0, start
        while place <= end:
            span, first, last, own = edges[place]
            trigrams.append((*history, int(first)))
            history, inner, place = (history[1] if first == last else int(first), int(last)), inner + own, place + span
        language = sheet.knowledge.look_up(np.array([*trigrams, (*history, END_KEY)], np.uint64))[0].sum() + inner
        return np.array([language, len(rows) >= lssvm.MAX_CHANGES, *self._local[rows].sum(0)])


def fit_lssvm(courses: Sequence[Course], style: str, networks: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    examples: dict[Sheet, list[_Example]] = {}
    for course in (course for course in courses if course.real or course.lessons.topic is None):
        course = course._replace(messages=course.messages[:: 1 + len(course.messages) // _MESSAGES])
        for labelled in labelled_sheets(course, style, networks):
            sheet, local = labelled.sheet, lssvm.edge_features(labelled.sheet)
            found = ((number, list(alignments(sheet, number, m))) for number, m in enumerate(labelled.messages))
            examples[sheet] = [
                _Example(sheet, local, number, ways[:_MAX_ALIGNMENTS], course.weight) for number, ways in found if ways
            ]

    weights = lssvm.channel_weights()
    for _ in range(_ROUNDS):
        for sheet, batch in examples.items():
            scores, typed = lssvm.score(weights, sheet), {-1, *sheet.slots.starts.tolist()}
            for example in (example for example in batch if example.message in scores.slots_of):
                for path in scores.paths(example.message, scores.lattice(example.message), _PATHS):
                    example.add(frozenset(edge.row for edge in path.edges) - typed)
        weights = _solve([example for batch in examples.values() for example in batch if example.wrong], weights)
    return {"lssvm": weights}


def alignments(sheet: Sheet, number: int, message: Message) -> Iterator[frozenset[int]]:
    """Each set of changed rows that spells the right text, whichever tokens its words come from."""
    if any(meant is None for _, meant in message):
        return
    gold = " ".join(meant for _, meant in message if meant).split()
    start, end = sheet.starts[number : number + 2]
    ways: dict[int, list[tuple[int, str, int | None]]] = {
        at: [(1, fold(sheet.tokens[at]), None)] for at in range(start, end)
    }
    for at in ways.keys() & sheet.pins.keys():
        ways[at] = [(sheet.pins[at].span, sheet.pins[at].reading or fold(sheet.tokens[at]), None)]
    for slot in (sheet.owners[sheet.positions] == number).nonzero()[0]:
        readings = enumerate(sheet.bags[slot].words[1:], int(sheet.slots.starts[slot]) + 1)
        ways[sheet.positions[slot]] += [(sheet.spans[slot], reading, row) for row, reading in readings]

    stack: list[tuple[int, int, frozenset[int]]] = [(start, 0, frozenset())]
    while stack:
        at, spelled, rows = stack.pop()
        if (at, spelled) == (end, len(gold)):
            yield rows
        for span, reading, row in ways.get(at, ()):
            words = reading.split()
            if gold[spelled : spelled + len(words)] == words:
                stack.append((at + span, spelled + len(words), rows if row is None else rows | {row}))


def _solve(examples: Sequence[_Example], weights: np.ndarray) -> np.ndarray:
    """Subgradient descent on the structured hinge loss, with each alignment fixed."""
    gaps = [np.array(list(e.wrong.values())) - e.right[(e.right @ weights).argmax()] for e in examples]
    groups, rivals = Segments([len(gap) for gap in gaps]), np.concatenate(gaps)
    shares = np.array([example.weight for example in examples])
    shares /= shares.sum()
    weights, squares = weights.copy(), np.full(len(weights), 1e-8)
    for _ in range(_STEPS):
        losses = rivals @ weights + _MARGIN
        worst = groups.argmax(losses)
        slope = (shares * (losses[worst] > 0)) @ rivals[worst] + _DECAY * weights
        squares += slope**2
        weights -= 0.3 * slope / np.sqrt(squares)
    return weights
