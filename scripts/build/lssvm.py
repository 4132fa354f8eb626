"""Fit the lattice's weights by latent structural SVM, with the concave-convex procedure of Yu and Joachims (2009).

Each round fixes the latent alignment of every example to its best under the present weights, adds the search's best
wrong paths to a working set, and solves the convex problem over that set.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cdbow.lattice.paths import Paths
from cdbow.lattice.slots import Lattice
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.model.ragged import Ragged
from cdbow.scoring import lssvm
from cdbow.scoring.methods import Method
from cdbow.scoring.resources import Resources, Weights
from cdbow.scoring.steps import Steps
from cdbow.text.protected import fold
from cdbow.training.pairs import Message
from cdbow.training.targets import labelled_lattices
from scripts.build.training_sets import TrainingSet

_ROUNDS, _PATHS, _STEPS = 3, 6, 2000
_MESSAGES = 500  # of each training set: there are only about twenty weights
_MAX_ALIGNMENTS = 8
_MARGIN = 3.0  # the 0-1 loss, in nats, so that scores stay on the scale of log probabilities
_DECAY = 1e-4


class _Example:
    def __init__(
        self, resources: Resources, lattice: Lattice, local: np.ndarray, message: int, alignments: list[frozenset[int]]
    ) -> None:
        self.resources = resources
        self.lattice, self._local, self.message, self._alignments = lattice, local, message, alignments
        self.right = np.array([self._features(rows) for rows in alignments])
        self.wrong: dict[frozenset[int], np.ndarray] = {}

    def add(self, rows: frozenset[int]) -> None:
        if rows not in self._alignments and rows not in self.wrong:
            self.wrong[rows] = self._features(rows)

    def _features(self, changed: frozenset[int]) -> np.ndarray:
        lattice, rows = self.lattice, sorted(changed)
        batch = lattice.batch
        start, end = (int(batch.places[at]) for at in (batch.starts[self.message], batch.starts[self.message + 1] - 1))
        edges = {place: (1, lattice.first[place], lattice.last[place], 0.0) for place in range(start, end + 1)}
        mine = (lattice.batch.owners[lattice.positions] == self.message) & (lattice.spans == 1)
        for row in [*lattice.slots.starts[mine], *rows]:
            slot, reading = lattice.slots.owners[row], lattice.rows[row]
            edges[batch.places[lattice.positions[slot]]] = (
                lattice.spans[slot],
                reading["first"],
                reading["last"],
                reading["inner"],
            )
        trigrams, history, inner, place = [], (0, START_KEY), 0.0, start
        while place <= end:
            span, first, last, own = edges[place]
            trigrams.append((*history, int(first)))
            history, inner, place = (history[1] if first == last else int(first), int(last)), inner + own, place + span
        language = self.resources.look_up(np.array([*trigrams, (*history, END_KEY)], np.uint64))[0].sum() + inner
        return np.array([language, len(rows) >= lssvm.MAX_CHANGES, *self._local[rows].sum(0)])


def fit_lssvm(sets: Sequence[TrainingSet], style: str, networks: Weights) -> dict[str, np.ndarray]:
    batches: list[list[_Example]] = []
    for counts, messages, _ in (each for each in sets if each.real or each.counts.topic is None):
        resources = Resources(style, counts, networks)
        steps = Steps(resources, Method.named("channel", resources))
        for lattice, _, part in labelled_lattices(steps, messages[:: 1 + len(messages) // _MESSAGES]):
            local, slotted = (
                lssvm.edge_features(lattice, resources),
                set(lattice.batch.owners[lattice.positions].tolist()),
            )
            found = ((number, list(alignments(lattice, number, part[number]))) for number in sorted(slotted))
            batches.append(
                [_Example(resources, lattice, local, n, ways[:_MAX_ALIGNMENTS]) for n, ways in found if ways]
            )

    weights = lssvm.channel_weights()
    for _ in range(_ROUNDS):
        for batch in filter(None, batches):
            lattice = batch[0].lattice
            paths, typed = (
                Paths(lssvm.score(batch[0].resources, weights, lattice)),
                {-1, *lattice.slots.starts.tolist()},
            )
            for example in batch:
                for path in paths.search(paths.graph(example.message), _PATHS):
                    example.add(frozenset(edge.row for edge in path.edges) - typed)
        weights = _solve([example for batch in batches for example in batch if example.wrong], weights)
    return {"lssvm": weights}


def alignments(lattice: Lattice, number: int, message: Message) -> Iterator[frozenset[int]]:
    """Each set of changed rows that spells the right text, whichever tokens its words come from."""
    if any(meant is None for _, meant in message):
        return
    start, end = lattice.batch.starts[number : number + 2]
    folded = {at: lattice.batch.word(at) for at in range(start, end)}
    pairs = zip(message, folded.values(), strict=True)
    gold = " ".join(word if meant == fold(typed) else meant or "" for (typed, meant), word in pairs).split()
    ways: dict[int, list[tuple[int, str, int | None]]] = {at: [(1, word, None)] for at, word in folded.items()}
    for slot in (lattice.batch.owners[lattice.positions] == number).nonzero()[0]:
        readings = enumerate(lattice.bags[slot].words[1:], int(lattice.slots.starts[slot]) + 1)
        ways[lattice.positions[slot]] += [(lattice.spans[slot], reading, row) for row, reading in readings]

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
    groups, rivals = Ragged([len(gap) for gap in gaps]), np.concatenate(gaps)
    weights, squares = weights.copy(), np.full(len(weights), 1e-8)
    for _ in range(_STEPS):
        losses = rivals @ weights + _MARGIN
        worst = groups.argmax(losses)
        slope = (losses[worst] > 0) @ rivals[worst] / len(examples) + _DECAY * weights
        squares += slope**2
        weights -= 0.3 * slope / np.sqrt(squares)
    return weights
