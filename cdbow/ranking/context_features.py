"""What the message says of each reading: its fit with the neighbours' best guesses, and what kind of text this is."""

import numpy as np

from cdbow.lm.lattice import END_KEY, START_KEY
from cdbow.ranking.segments import Segments
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN
from cdbow.text.case import Case
from cdbow.text.protected import Shape

_SIDES = ("before", "after")
_SHAPES = np.arange(1, len(Shape) + 1, dtype=np.uint8)  # all but WORD, and one for the edge of the message
_SHAPE_NAMES = (*(shape.name.lower() for shape in Shape if shape != Shape.WORD), "edge")
SLOT_NAMES = (
    *("case title", "case upper", "case single", "case opens_sentence", "case upper_share", "case title_share"),
    *("message length", "message noise", "message noisy_words", "message unknown", "message foreign", "message tweet"),
    "message synthetic",
    *(f"neighbours {side}_{name}" for side in _SIDES for name in ("doubt", "unknown", "foreign", "capital")),
    *(f"neighbours {side}_{name}" for side in _SIDES for name in _SHAPE_NAMES),
    "neighbours cut_off",
)
FIT_NAMES = (
    *(f"language {name}" for name in ("left", "right", "far", "left_order", "right_order", "far_order")),
    *(f"language gain_{name}" for name in ("left", "right", "far")),
    *(f"language typed_{name}" for name in ("left", "right", "far", "left_order", "right_order", "far_order")),
    *("language total", "language behind", "language right_unigram", "ranks context"),
    *(f"corpus {name}" for name in ("left", "right", "far", "left3", "right3", "far3", "together", "together_behind")),
)
_AROUND = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])


def describe_slots(sheet: Sheet, synthetic: tuple[float, float]) -> np.ndarray:
    """A row for each slot. Shares of the message leave the slot's own token out. `synthetic` is as in `Temper`."""
    records, at = sheet.records, sheet.positions
    owners, case = sheet.owners[at], records["case"]
    capital = (case == Case.TITLE) | (case == Case.UPPER)
    tokenwise = np.array([records["doubt"], records["unknown"], records["foreign"], capital], np.float32)
    shared = [case == Case.UPPER, case == Case.TITLE, *tokenwise[:3], records["shape"] == Shape.TAG]
    upper, title, doubt, unknown, foreign, tags = [sheet.per_message(values)[owners] - values[at] for values in shared]
    words = sheet.word_counts[owners]

    beside = np.array([at - 1, at + sheet.spans])
    inside = np.append(sheet.owners, -1)[beside] == owners
    beside *= inside
    shapes = np.where(inside, records["shape"][beside], len(Shape))
    opens_sentence = sheet.last[sheet.places[at] - 1] == START_KEY
    own = case[at]
    beyond = np.minimum(beside[1] + 1, len(records) - 1)
    ends = (sheet.owners[beyond] != owners) | (beyond == beside[1]) | (records["shape"][beyond] == Shape.TAG)
    return np.concatenate(
        [
            [own == Case.TITLE, own == Case.UPPER, own == Case.SINGLE, opens_sentence, upper / words, title / words],
            [np.log(np.minimum(words, 40)), doubt / words, np.minimum(doubt, 5), unknown / words, foreign / words],
            [tags > 0, np.where(tags > 0, *synthetic)],
            (tokenwise[:, beside] * inside).swapaxes(0, 1).reshape(-1, len(at)),
            (shapes[:, None] == _SHAPES[:, None]).reshape(-1, len(at)),
            [(shapes[1] == Shape.ELLIPSIS) & ends],
        ],
        dtype=np.float32,
    ).T


def describe_fit(
    sheet: Sheet, slots: np.ndarray, bags: Segments, rows: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """A row for each of `rows`, the readings of `slots`, where `first` and `last` have the guess at each place."""
    knowledge, count = sheet.knowledge, len(rows)
    before = sheet.places[sheet.positions[slots]] - 1
    after = before + 1 + sheet.spans[slots]
    # Where a guess has several words, they are both of the neighbours on that side.
    left, right = last[before], first[after]
    far_left = np.where(first[before] != left, first[before], last[before - 1])
    far_right = np.where((last[after] != right) & (right != END_KEY), last[after], first[after + 1])
    far_left, left, right, far_right = np.array([far_left, left, right, far_right])[:, bags.owners]
    head, tail = rows["first"], rows["last"]
    trigrams = np.zeros((3, 3 * count + len(slots)), np.uint64)
    trigrams[:, :count] = far_left, left, head
    trigrams[:, count : 2 * count] = np.where(head != tail, head, left), tail, right
    trigrams[:, 2 * count : 3 * count] = tail, right, far_right
    trigrams[2, 3 * count :] = first[after]
    logprobs, matched, counts = knowledge.look_up(trigrams.T)

    right_unigram = logprobs[3 * count :][bags.owners]
    scores, orders = logprobs[: 3 * count].reshape(3, count), matched[: 3 * count].reshape(3, count)
    scores[0] += rows["inner"]
    scores[2] *= right != END_KEY
    total, unigram = scores.sum(0), rows["features"][:, COLUMN["frequency unigram"]]
    fit = np.array([scores[0] - unigram, scores[1] - right_unigram, scores[2]])

    topical = np.zeros((8, count), np.float32)
    context = (orders[:2] > 1).sum(0)
    if knowledge.topic is not None and counts is not None:
        topical[:6] = np.log1p(counts[:, : 3 * count]).reshape(6, count)
        near = np.where(_AROUND < 0, before[:, None] + 1, after[:, None] - 1) + _AROUND
        near = near.clip(0, len(first) - 1)
        same = sheet.place_owners[near] == sheet.place_owners[before + 1][:, None]
        together = knowledge.topic.together(head[:, None], (first[near] * same)[bags.owners]) > 0
        context = together.sum(1)
        topical[6] = context / np.maximum((same & (first[near] != END_KEY)).sum(1), 1)[bags.owners]
        topical[7] = bags.behind(topical[6])
    return np.concatenate(
        [
            fit,
            orders,
            scores - scores[:, bags.firsts],
            fit[:, bags.firsts],
            orders[:, bags.firsts],
            [total - total[bags.firsts], bags.behind(total), right_unigram, context],
            topical,
        ],
        dtype=np.float32,
    ).T
