"""Lay labelled messages out as lattices, and mark the right reading in each slot."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.lattice.batch import Batch
from cdbow.lattice.slots import Lattice
from cdbow.model.rewrites import phrases
from cdbow.scoring.steps import Steps
from cdbow.text import TokenList
from cdbow.training.pairs import Message

_BATCH = 250


class LabelledLattice(NamedTuple):
    lattice: Lattice
    targets: np.ndarray  # 1 for the right row of each slot whose answer is known
    messages: Sequence[Message]


def labelled_batches(steps: Steps, messages: Sequence[Message]) -> Iterator[tuple[Batch, Sequence[Message]]]:
    for start in range(0, len(messages), _BATCH):
        part = messages[start : start + _BATCH]
        yield steps.tokens([TokenList([typed for typed, _ in message]) for message in part]), part


def labelled_lattices(steps: Steps, messages: Sequence[Message]) -> Iterator[LabelledLattice]:
    for batch, part in labelled_batches(steps, messages):
        if (lattice := steps.bags(batch)).bags:
            yield LabelledLattice(lattice, right_rows(lattice, part), part)


def right_rows(lattice: Lattice, messages: Sequence[Message]) -> np.ndarray:
    """Where the bag lacks the answer, the best is to change nothing."""
    answers = {
        (start + position, typed.count(" ") + 1): meant
        for start, message in zip(lattice.batch.starts, messages, strict=False)
        for position, typed, meant in phrases(message)
    }
    targets = np.zeros(len(lattice.rows), np.float32)
    spans = zip(lattice.positions.tolist(), lattice.spans.tolist(), strict=True)
    for bag, start, (position, span) in zip(lattice.bags, lattice.slots.starts.tolist(), spans, strict=True):
        meant = answers.get((position, span), "" if span > 1 else None)
        if meant is not None:
            targets[start + (bag.words.index(meant) if meant in bag.words else 0)] = 1
    return targets
