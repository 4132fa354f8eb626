"""What can be said of a token and a reading without the message around them."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA, LCSseq, Levenshtein, Postfix, Prefix
from rapidfuzz.process import cpdist

from cdbow.candidates import sound, spelling
from cdbow.candidates.pool import Offer
from cdbow.candidates.vocabulary import Source
from cdbow.model.dictionaries import Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.ranking.error_model import CHANNELS, EDIT_KINDS
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.segments import Segments

_FACTS = [fact.name.lower() for fact in Fact]
_LETTER_SCORES = [f"letters_{kind}_{model}" for kind in ("mean", "min") for model in ("english", "name", "foreign")]
# The first word of a name is its group, which `python -m scripts.build.ranker --without` leaves out.
NAMES = (
    *(f"frequency typed_{name}" for name in _FACTS),
    *(f"letters {name}" for name in _LETTER_SCORES),
    *("surface typed_length", "surface stretched", "surface digit", "surface phrase", "surface searched"),
    *("surface ends_in", "surface ends_z", "surface inflected", "dictionary keep_list", "dictionary abbreviation"),
    *("dictionary best_use", "pairs kept", "pairs changed", "pairs kept_share", "corpus typed_count"),
    *(f"frequency {name}" for name in _FACTS),
    *(f"errors {name}" for name in (*CHANNELS, *EDIT_KINDS)),
    *(f"source {source.name}".lower() for source in Source),
    *("dictionary rare", "dictionary often", "dictionary always", "dictionary misspelling"),
    *(
        "pairs count",
        "pairs share",
        "pairs forms",
        "pairs hint",
        "pairs hint_share",
        "corpus count",
        "corpus zipf",
        "corpus size",
    ),
    *("surface words", "surface growth", "surface edits", "surface swaps", "surface added", "surface dropped"),
    *("surface prefix", "surface suffix", "surface clipped", "surface extended", "surface similarity"),
    *("sound heard", "sound similarity", "sound coarse", "frequency unigram", "frequency gain"),
    *("ranks similarity", "ranks occurrences", "ranks sound", "errors posterior", "errors best", "surface rivals"),
    "word synthetic",
)
COLUMN = {name: at for at, name in enumerate(NAMES)}
# The language model has numbers as words.
SPOKEN = {"2": "two", "4": "four"}
_SWAP = -5.0  # about the log probability of other common slips
_SYNTHETIC = 0.6  # see `Temper`; a bag must serve every kind of message
_SOURCE_BITS = np.array(list(Source))[:, None]
_USES = np.array(list(Use))[:, None]


class Described(NamedTuple):
    """The readings of many offers, end to end."""

    bags: Segments
    words: list[str]
    features: np.ndarray
    first: np.ndarray  # the key of a reading's first word
    last: np.ndarray
    inner: np.ndarray  # the part of its log probability that no neighbour changes


def describe(offers: Sequence[Offer], sounds: Sequence[str], knowledge: Knowledge) -> Described:
    bags = Segments([len(offer.sources) for offer in offers])
    words = list(chain.from_iterable(offer.sources for offer in offers))
    typed = [offer.request.typed for offer in offers]
    plain = [spelling.plain(word) for word in typed]
    compared = list(chain.from_iterable([word] * len(offer.sources) for word, offer in zip(plain, offers, strict=True)))
    is_typed = bags.firsts == np.arange(len(words))
    for start, word in zip(bags.starts.tolist(), typed, strict=True):
        compared[start] = word

    first, last, inner, unigram, facts, word_counts = _language(words, knowledge)
    errors = knowledge.lessons.errors.describe(compared, words)
    looked_up, topic_zipf = _looked_up(offers, words, bags, knowledge)
    surface, similarity = _surface(compared, words)
    # The error model sees two letters swapped as two rare edits, though it is one common slip.
    swapped = (surface[1] == 2) & (surface[2] == 1)
    errors[swapped, : len(CHANNELS)] = np.maximum(errors[swapped, : len(CHANNELS)], _SWAP)
    heard = _sound([sounds[owner] for owner in bags.owners.tolist()], words, knowledge)
    occurrences = topic_zipf * 100 + facts[:, Fact.ZIPF]
    # As in the paper, an unknown token is no candidate for itself.
    unranked = is_typed & (facts[:, Fact.STANDARD] + topic_zipf == 0)
    ranks = [1 / bags.ranks(np.where(unranked, -1, values)) for values in (similarity, occurrences, heard[1])]
    channel = np.where(is_typed, -99, errors[:, : len(CHANNELS)].max(1) + np.maximum(unigram, (topic_zipf - 9) * 2.3))

    features = np.empty((len(NAMES), len(words)), np.float32)
    by_token = np.concatenate(
        [facts[bags.starts], knowledge.lexicon.spelling_scores(plain), _typed(offers, plain, knowledge)], axis=1
    )
    np.concatenate(
        [
            by_token.T[:, bags.owners],
            facts.T,
            np.maximum(errors.T, -30),
            looked_up,
            [word_counts, *surface, similarity, *heard, unigram, unigram - unigram[bags.firsts], *ranks],
            [np.maximum(bags.log_softmax(channel), -12) * ~is_typed, np.maximum(bags.max(channel), -40)[bags.owners]],
            [np.log(bags.sizes)[bags.owners], np.full(len(words), _SYNTHETIC)],
        ],
        out=features,
    )
    return Described(bags, words, features.T, first, last, inner)


def _language(words: Sequence[str], knowledge: Knowledge) -> tuple[np.ndarray, ...]:
    """Keys, inner and whole log probabilities, the facts of each reading's rarest word, and how many words it has."""
    parts = [
        (word,) if word.isalpha() else SPOKEN.get(word, word).replace("-", " ").split() or [word] for word in words
    ]
    readings = Segments([len(part) for part in parts])
    keys = word_keys(chain.from_iterable(parts))
    facts = knowledge.lexicon.facts(keys)
    bigrams = np.zeros((len(keys), 2), np.uint64)
    bigrams[1:, 0], bigrams[:, 1] = keys[:-1], keys
    bigrams[readings.starts, 0] = 0
    logprobs, matched = knowledge.default_lm.lookup_orders(bigrams)
    # The model's <unk> stands for all unknown words: this one has only the share that its frequency gives it.
    own = np.minimum((np.maximum(facts[:, Fact.ZIPF], 0.5) - 9) * np.float32(2.3), -13)
    whole = readings.sum(np.where(matched > 0, logprobs, own))
    last = keys[readings.starts + readings.sizes - 1]
    rarest = readings.argmax(-facts[:, Fact.ZIPF])
    return keys[readings.starts], last, whole - logprobs[readings.starts], whole, facts[rarest], readings.sizes


def _typed(offers: Sequence[Offer], plain: Sequence[str], knowledge: Knowledge) -> np.ndarray:
    dictionaries, kept_counts, known = knowledge.dictionaries, knowledge.lessons.rewrites.kept, knowledge.lexicon.ids
    topic_counts = knowledge.topic.counts if knowledge.topic else {}
    rows = []
    for ((typed, _, searched, _), _, listed, learned), unstretched in zip(offers, plain, strict=True):
        kept, changed = kept_counts.get(typed, 0), sum(learned.values())
        rows.append(
            (
                min(len(unstretched), 16),
                unstretched != typed,
                not typed.replace("'", "").replace(" ", "").isalpha(),
                typed.count(" "),
                searched,
                typed.endswith("in"),
                typed.endswith("z"),
                typed.endswith(("s", "ed", "ing", "er", "ly")) and any(typed[:-cut] in known for cut in (1, 2, 3)),
                typed in dictionaries.keep,
                typed in dictionaries.acronyms or typed in dictionaries.senses,
                max([entry.use for entry in listed.values()], default=0),
                math.log1p(kept),
                math.log1p(changed),
                (kept + 0.25) / (kept + changed + 0.5),
                math.log(2 + topic_counts[typed]) if typed in topic_counts else 0,
            )
        )
    return np.array(rows, np.float32)


def _looked_up(
    offers: Sequence[Offer], words: Sequence[str], bags: Segments, knowledge: Knowledge
) -> tuple[np.ndarray, np.ndarray]:
    """The features from sources, dictionary, pairs and corpus; and each reading's Zipf frequency in the corpus."""
    rewrites, topic = knowledge.lessons.rewrites, knowledge.topic
    sources = np.array(list(chain.from_iterable(offer.sources.values() for offer in offers)))
    use, misspelling, count, hint, topic_count, topic_zipf, size = np.zeros((7, len(words)), np.float32)
    count[bags.starts] = [rewrites.kept.get(offer.request.typed, 0) for offer in offers]
    hints = knowledge.lessons.hints
    hint[bags.starts] = [hints.kept.get(offer.request.typed, 0) for offer in offers]
    for row in (sources & int(Source.SLANG | Source.LEARNED)).nonzero()[0].tolist():
        offer, word = offers[bags.owners[row]], words[row]
        if word in offer.listed:
            use[row], misspelling[row] = offer.listed[word].use, offer.listed[word].kind == "misspelling"
        count[row] += offer.learned.get(word, 0)
        hint[row] += hints.changed.get(offer.request.typed, {}).get(word, 0)
    if topic is not None:
        topic_count = np.log([2 + topic.counts.get(word, -1) for word in words])
        topic_zipf = np.array([topic.zipf.get(word, 0) for word in words], np.float32)
        size += math.log(topic.size + 2)
    forms = np.log1p([rewrites.meant.get(word, 0) for word in words])
    share, hint_share = (values / (bags.sum(values)[bags.owners] + 0.5) for values in (count, hint))
    counted = [misspelling, np.log1p(count), share, forms, np.log1p(hint), hint_share, topic_count, topic_zipf, size]
    return np.concatenate([sources & _SOURCE_BITS > 0, use == _USES, counted], dtype=np.float32), topic_zipf


def _surface(typed: Sequence[str], words: Sequence[str]) -> tuple[list[np.ndarray], np.ndarray]:
    scorers = Levenshtein.distance, OSA.distance, LCSseq.similarity, Prefix.similarity, Postfix.similarity
    edits, swapped, common, prefix, suffix = (cpdist(typed, words, scorer=s, dtype=np.int32) for s in scorers)
    typed_length, length = np.array(list(map(len, typed))), np.array(list(map(len, words)))
    columns = [length - typed_length, edits, edits - swapped, typed_length - common, length - common]
    columns += [np.minimum(prefix, 4), np.minimum(suffix, 3), prefix == typed_length, prefix == length]
    return columns, spelling.similarity(common, edits, np.maximum(length, typed_length))


def sound_of(reading: str, knowledge: Knowledge) -> str:
    ids, known = knowledge.lexicon.ids, knowledge.lexicon.sounds
    if knowledge.topic and reading in knowledge.topic.sounds:
        return knowledge.topic.sounds[reading]
    return "".join([known[ids[word]] for word in reading.split() if word in ids])


def _sound(typed: Sequence[str], words: Sequence[str], knowledge: Knowledge) -> list[np.ndarray]:
    meant = [heard and sound_of(word, knowledge) for heard, word in zip(typed, words, strict=True)]
    heard = np.array(list(map(bool, meant)))
    sides = (typed, meant), (sound.coarse(typed), sound.coarse(meant))
    return [heard, *(cpdist(*side, scorer=Levenshtein.normalized_similarity) * heard for side in sides)]
