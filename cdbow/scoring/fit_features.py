"""What the message says of each reading: how it fits the guesses at its neighbours, and what kind of text this is."""

import numpy as np

from cdbow.candidates import senses
from cdbow.candidates.vocabulary import Source
from cdbow.lattice.slots import Lattice
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.scoring.features import Blocks, Features
from cdbow.scoring.resources import Resources
from cdbow.text.case import Case
from cdbow.text.protected import Shape

# The three trigrams that a reading is part of: as their last, middle and first word.
_SIDES = ("left", "right", "far")
_FITS, _ORDERS, _GAINS, _TYPED_FITS, _TYPED_ORDERS = (
    tuple(f"language {kind}{side}" for side in _SIDES) for kind in ("", "order_", "gain_", "typed_", "typed_order_")
)
_CORPUS_COUNTS = tuple(f"corpus {length}_{side}" for length in ("bigram", "trigram") for side in _SIDES)
_TOGETHER = ("corpus together", "corpus together_behind", "ranks context")
# numpy compares with a plain number far quicker than with the member of an enum.
_SENSE, _TAG, _ELLIPSIS = int(Source.SENSE), int(Shape.TAG), int(Shape.ELLIPSIS)
_TITLE, _UPPER, _SINGLE = map(int, (Case.TITLE, Case.UPPER, Case.SINGLE))
_AROUND = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])


def describe_slots(lattice: Lattice) -> Features:
    """A row for each slot. Shares of the message leave the slot's own token out."""
    batch, at = lattice.batch, lattice.positions
    case, shape, owners = batch.records["case"], batch.records["shape"], batch.owners[at]
    p_error, is_tag = 1 / (1 + np.exp(-lattice.error_odds)), shape == _TAG
    # Unknown words that have a likely reading show a texter; those that have none, another language or jargon.
    p_change = (1 + np.tanh(lattice.change_odds / 2)) / 2
    unexplained = (batch.records["rare"] & batch.is_word) * (1 - p_change)
    is_upper, is_title = case == _UPPER, case == _TITLE
    shared = np.array([batch.is_word, is_upper, is_title, p_error, p_change, unexplained, is_tag, case]).T
    own, totals = shared[at], batch.per_message(shared)[owners]
    words, upper, title, noise, mendable, unknown, tags, _ = (totals - own).T
    words += 1
    beside = np.array([np.maximum(at - 1, 0), np.minimum(at + lattice.spans, len(case) - 1)])
    inside = (batch.owners[beside] == owners) & (beside != at)
    title_before, title_after = shared[beside, 2] * inside
    return Features.of(
        {
            "case title": own[:, 2],
            "case upper": own[:, 1],
            "case single": case[at] == _SINGLE,
            "case opens_sentence": batch.last[batch.places[at] - 1] == START_KEY,
            "case upper_share": upper / words,
            "case title_share": title / words,
            "message length": np.log(np.minimum(words, 40)),
            "message noise": noise / words,
            "message noisy_words": np.minimum(noise, 5),
            "message mendable": mendable / words,
            "message unexplained": unknown / words,
            "message cut_off": (shape[beside[1]] == _ELLIPSIS) & inside[1],
            "message tweet": tags > 0,
            "case none": totals[:, -1] == 0,
            "case title_before": title_before,
            "case title_after": title_after,
        }
    )


def describe_fit(lattice: Lattice, resources: Resources) -> Features:
    """A row for each reading."""
    first, last = lattice.first, lattice.last
    slots, rows, count = lattice.slots, lattice.rows, len(lattice.rows)
    before = lattice.batch.places[lattice.positions] - 1
    after = before + 1 + lattice.spans
    # Where a guess has several words, they are both of the neighbours on that side.
    left, following = last[before], first[after]
    far_left = np.where(first[before] != left, first[before], last[before - 1])
    far_right = np.where((last[after] != following) & (following != END_KEY), last[after], first[after + 1])
    far_left, left, right, far_right = np.array([far_left, left, following, far_right]).take(slots.owners, 1)
    head, tail = rows["first"], rows["last"]
    trigrams = np.zeros((3, 3 * count + len(before)), np.uint64)
    trigrams[:, :count] = far_left, left, head
    trigrams[:, count : 2 * count] = np.where(head != tail, head, left), tail, right
    trigrams[:, 2 * count : 3 * count] = tail, right, far_right
    trigrams[2, 3 * count :] = following
    use_corpus: np.ndarray | bool = True
    if resources.topic is not None:
        by_slot = lattice.batch.records["case"][lattice.positions] != Case.UPPER
        use_corpus = np.append(np.tile(by_slot[slots.owners], 3), by_slot)
    logprobs, matched, counts = resources.look_up(trigrams.T, use_corpus)

    right_unigram = logprobs[3 * count :][slots.owners]
    scores, orders = logprobs[: 3 * count].reshape(3, count), matched[: 3 * count].reshape(3, count)
    scores[0] += rows["inner"]
    scores[2] *= right != END_KEY
    fits, total = scores.copy(), scores[0] + scores[1] + scores[2]
    fits[0] -= rows["unigram"]
    fits[1] -= right_unigram
    blocks = {
        _FITS: fits,
        _ORDERS: orders,
        _GAINS: scores - scores.take(slots.firsts, 1),
        _TYPED_FITS: fits.take(slots.firsts, 1),
        _TYPED_ORDERS: orders.take(slots.firsts, 1),
        ("language total", "language behind"): np.array([total - total[slots.firsts], slots.behind(total)]),
        ("language right_unigram",): right_unigram[None],
        ("dictionary sense",): sense_probabilities(lattice, resources)[None],
    }
    if counts is None:
        return Features.of_blocks(blocks | _without_corpus(orders))
    return Features.of_blocks(blocks | _with_corpus(lattice, counts, np.asarray(use_corpus)[:count], resources))


def as_evidence(fit: Features) -> np.ndarray:
    """From 0 to 1, and a half where the two neighbours make a reading no likelier than it is anywhere."""
    return 1 / (1 + np.exp((fit["language left"] + fit["language right"]) * -0.5))


def sense_probabilities(lattice: Lattice, resources: Resources) -> np.ndarray:
    """By the cues around an ambiguous abbreviation; 0 for any other reading."""
    probabilities = np.zeros(len(lattice.rows), np.float32)
    for slot in set(lattice.slots.owners[(lattice.rows["sources"] & _SENSE).nonzero()].tolist()):
        (message, at), words = lattice.batch.locate(lattice.positions[slot]), lattice.bags[slot].words
        topic = None if message.tokens[at].isupper() else resources.topic
        weighed = senses.weigh(resources.dictionaries.senses[words[0]], message.tokens, at, topic)
        probabilities[lattice.slots.starts[slot] :][: len(words)] = [weighed.get(word, 0) for word in words]
    return probabilities


def _without_corpus(orders: np.ndarray) -> Blocks:
    together = np.zeros((len(_TOGETHER), orders.shape[1]), np.float32)
    np.add.reduce(orders[:2] > 1, out=together[-1])
    return {_TOGETHER: together, _CORPUS_COUNTS: np.zeros((len(_CORPUS_COUNTS), orders.shape[1]), np.float32)}


def _with_corpus(lattice: Lattice, counts: np.ndarray, used: np.ndarray, resources: Resources) -> Blocks:
    """The CD-BoW paper's context: how many of the nearby words have shared a sentence with the reading."""
    assert resources.topic is not None
    batch, slots, count = lattice.batch, lattice.slots, len(lattice.rows)
    near = np.where(_AROUND < 0, 0, lattice.spans[:, None] - 1) + lattice.positions[:, None] + _AROUND
    inside = (near >= 0) & (near < len(batch.owners))
    near *= inside
    inside &= (batch.owners[near] == batch.owners[lattice.positions, None]) & (
        batch.records["shape"][near] < Shape.PAUSE
    )
    keys = (lattice.first[batch.places[near]] * inside)[slots.owners]
    together = (resources.topic.together(lattice.rows["first"][:, None], keys) > 0).sum(1) * used
    share = together / np.maximum(inside.sum(1), 1)[slots.owners]
    return {
        _TOGETHER: np.array([share, slots.behind(share), together]),
        _CORPUS_COUNTS: np.log1p(counts[:, : 3 * count]).reshape(-1, count),
    }
