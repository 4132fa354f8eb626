"""What can be said of a token and a reading without the message around them."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA, LCSseq, Levenshtein, Postfix, Prefix
from rapidfuzz.process import cpdist

from cdbow.candidates import endings, sound, spelling
from cdbow.candidates.bags import ROW
from cdbow.candidates.pool import CandidateSet
from cdbow.candidates.vocabulary import Source
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.model.ragged import Ragged
from cdbow.scoring.error_model import CHANNELS, EDIT_KINDS
from cdbow.scoring.features import Columns, Features
from cdbow.scoring.resources import Resources

_FACTS, _TYPED_FACTS = ([f"frequency {side}{fact.name.lower()}" for fact in Fact] for side in ("", "typed_"))
_LETTER_SCORES = [f"letters {kind}_{model}" for kind in ("mean", "min") for model in ("english", "name", "foreign")]
_ERRORS = [f"errors {name}" for name in (*CHANNELS, *EDIT_KINDS)]
_SOURCES, _SOURCE_BITS = [f"source {source.name}".lower() for source in Source], np.array(list(Source))[:, None]
_LOOKED_UP = int(Source.SLANG | Source.LEARNED)
_REPEATS = _ERRORS.index("errors added_repeats")
_SWAP = -5.0  # about the log probability of other common slips
_POSSESSIVE_KEY = word_keys([endings.ANY_POSSESSIVE])[0]
_POSSESSIVE = -4.0  # about the log of the share of a noun's uses that are possessive
_INFLECTIONS = frozenset(("s", "es", "d", "ed", "ing"))


class Described(NamedTuple):
    """The readings of many words, end to end."""

    bags: Ragged
    words: list[str]
    rows: np.ndarray  # of `ROW`, with no prior or bias yet
    features: Features


def describe(found: Sequence[CandidateSet], sounds: Sequence[str], resources: Resources) -> Described:
    bags = Ragged([len(candidates.sources) for candidates in found])
    words = list(chain.from_iterable(candidates.sources for candidates in found))
    rows = np.zeros(len(words), ROW)
    rows["sources"] = list(chain.from_iterable(candidates.sources.values() for candidates in found))
    plain = [candidates.lookup.plain for candidates in found]
    owners = bags.owners.tolist()
    compared = [plain[owner] for owner in owners]
    for start in bags.starts.tolist():
        compared[start] = words[start]

    columns, facts = _frequencies(words, bags, rows, resources)
    columns |= _tables(found, words, bags, rows["sources"], resources)
    columns |= _surface(compared, words)
    columns |= _sound([sounds[owner] for owner in owners], words, resources)
    columns |= _errors(compared, words, bags, columns, resources)
    columns |= _ranks(bags, columns)
    typed = Features.join(
        Features(tuple(_TYPED_FACTS), facts[bags.starts]),
        Features(tuple(_LETTER_SCORES), resources.lexicon.spelling_scores(plain).astype(np.float32)),
        _typed(found, plain, resources),
    )
    return Described(bags, words, rows, Features.join(typed.take(bags.owners), Features.of(columns)))


def _frequencies(
    words: Sequence[str], bags: Ragged, rows: np.ndarray, resources: Resources
) -> tuple[Columns, np.ndarray]:
    """Fills in what the language model needs of `rows`. The facts of a reading are those of its rarest word."""
    known = resources.lexicon.ids
    parts = [(word,) if word.isalpha() else endings.parts_of(word, known) for word in words]
    readings = Ragged(list(map(len, parts)))
    keys = word_keys(chain.from_iterable(parts))
    facts = resources.lexicon.facts(keys)
    bigrams = np.zeros((len(keys), 2), np.uint64)
    bigrams[1:, 0], bigrams[:, 1] = keys[:-1], keys
    bigrams[readings.starts, 0] = 0
    logprobs, matched = resources.default_lm.lookup_orders(bigrams)
    # The model's <unk> stands for all unknown words: this one has only the share that its frequency gives it.
    own = np.minimum((np.maximum(facts[:, Fact.ZIPF], 0.5) - 9) * np.float32(2.3), -13)
    each, lasts = np.where(matched > 0, logprobs, own), readings.starts + readings.sizes - 1
    rows["first"], rows["last"] = keys[readings.starts], keys[lasts]
    is_possessive = (rows["last"] == _POSSESSIVE_KEY) & (readings.sizes == 2)
    each[lasts[is_possessive]] = _POSSESSIVE
    rows["unigram"] = whole = readings.sum(each)
    rows["inner"] = whole - logprobs[readings.starts]
    commonest = readings.max(facts[:, Fact.ZIPF])
    facts = facts[np.where(is_possessive, readings.starts, readings.argmax(-facts[:, Fact.ZIPF]))]
    columns = {
        "frequency unigram": whole,
        "frequency gain": whole - whole[bags.firsts],
        "frequency commonest_word": commonest,
        "surface words": readings.sizes - is_possessive,
        "surface possessive": is_possessive,
        "surface typed_possessive": is_possessive[bags.firsts],
    }
    return columns | dict(zip(_FACTS, facts.T, strict=True)), facts


def _typed(found: Sequence[CandidateSet], plain: Sequence[str], resources: Resources) -> Features:
    """A row for each typed form."""
    dictionaries, known, rewrites = resources.dictionaries, resources.lexicon.ids, resources.counts.rewrites
    typed = [candidates.lookup.typed for candidates in found]
    kept = np.array([rewrites.kept.get(word, 0) for word in typed])
    changed = np.array([sum(candidates.learned.values()) for candidates in found])
    columns: dict[str, Sequence[float] | np.ndarray] = {
        "surface typed_length": [min(len(word), 16) for word in plain],
        "surface stretched": [a != b for a, b in zip(plain, typed, strict=True)],
        "surface digit": [not word.replace("'", "").replace(" ", "").isalpha() for word in typed],
        "surface phrase": [word.count(" ") for word in typed],
        "surface searched": [candidates.lookup.search for candidates in found],
        "surface ends_in": [word.endswith("in") for word in typed],
        "surface ends_z": [word.endswith("z") for word in typed],
        "surface inflected": [
            word.endswith(("s", "ed", "ing", "er", "ly"))
            and (word[:-1] in known or word[:-2] in known or word[:-3] in known)
            for word in typed
        ],
        "dictionary keep_list": [word in dictionaries.keep for word in typed],
        "dictionary abbreviation": [word in dictionaries.acronyms or word in dictionaries.senses for word in typed],
        "dictionary best_use": [max([entry.use for entry in c.listed.values()]) if c.listed else 0 for c in found],
        "pairs kept": np.log1p(kept),
        "pairs changed": np.log1p(changed),
        "pairs kept_share": (kept + 0.25) / (kept + changed + 0.5),
    }
    return Features.of(columns)


def _tables(
    found: Sequence[CandidateSet], words: Sequence[str], bags: Ragged, sources: np.ndarray, resources: Resources
) -> Columns:
    """What the sources, the dictionary, the training pairs and the corpus say of each reading."""
    rewrites, hints, topic = resources.counts.rewrites, resources.counts.hints, resources.topic
    use, misspelling, count, hint, topic_count, topic_zipf, size = np.zeros((7, len(words)), np.float32)
    count[bags.starts] = [rewrites.kept.get(candidates.lookup.typed, 0) for candidates in found]
    hint[bags.starts] = [hints.kept.get(candidates.lookup.typed, 0) for candidates in found]
    looked_up = (sources & _LOOKED_UP).nonzero()[0]
    for row, owner in zip(looked_up.tolist(), bags.owners[looked_up].tolist(), strict=True):
        (lookup, _, listed, learned), word = found[owner], words[row]
        if word in listed:
            use[row], misspelling[row] = listed[word].use, listed[word].kind == "misspelling"
        if word != lookup.typed:
            count[row], hint[row] = learned.get(word, 0), hints.changed.get(lookup.typed, {}).get(word, 0)
    if topic is not None:
        used = np.array([candidates.lookup.use_corpus for candidates in found])[bags.owners]
        topic_count = np.log([2 + topic.counts.get(word, -1) for word in words]) * used
        topic_zipf = np.array([topic.zipf.get(word, 0) for word in words], np.float32) * used
        size = math.log(topic.size + 2) * used
    return {
        **dict(zip(_SOURCES, sources & _SOURCE_BITS > 0, strict=True)),
        "dictionary use": use,
        "dictionary always": use == 3,
        "dictionary misspelling": misspelling,
        "pairs count": np.log1p(count),
        "pairs share": count / (bags.sum(count)[bags.owners] + 0.5),
        "pairs forms": np.log1p([rewrites.meant.get(word, 0) for word in words]),
        "pairs hint": np.log1p(hint),
        "pairs hint_share": hint / (bags.sum(hint)[bags.owners] + 0.5),
        "corpus count": topic_count,
        "corpus typed_count": topic_count[bags.firsts],
        "corpus zipf": topic_zipf,
        "corpus size": size,
    }


def _surface(typed: Sequence[str], words: Sequence[str]) -> Columns:
    scorers = Levenshtein.distance, OSA.distance, LCSseq.similarity, Prefix.similarity, Postfix.similarity
    edits, swapped, common, prefix, suffix = (cpdist(typed, words, scorer=s, dtype=np.int32) for s in scorers)
    typed_length, length = np.array(list(map(len, typed))), np.array(list(map(len, words)))
    clipped, extended = prefix == typed_length, prefix == length
    inflection = np.zeros(len(words), bool)  # a matter of grammar, which is not mended
    for row in (clipped != extended).nonzero()[0].tolist():
        inflection[row] = max(typed[row], words[row])[prefix[row] :] in _INFLECTIONS
    return {
        "surface growth": length - typed_length,
        "surface edits": edits,
        "surface swaps": edits - swapped,
        "surface added": typed_length - common,
        "surface dropped": length - common,
        "surface prefix": np.minimum(prefix, 4),
        "surface suffix": np.minimum(suffix, 3),
        "surface clipped": clipped,
        "surface extended": extended,
        "surface inflection": inflection,
        "surface similarity": spelling.similarity(common, edits, np.maximum(length, typed_length)),
    }


def _sound(typed: Sequence[str], words: Sequence[str], resources: Resources) -> Columns:
    lexicon, own = resources.lexicon, resources.topic.sounds if resources.topic else {}
    meant = [
        known and (own.get(word) or sound.of_reading(word, lexicon)) for known, word in zip(typed, words, strict=True)
    ]
    known = np.array(list(map(bool, meant)))
    exact, coarse = (
        cpdist(*sides, scorer=Levenshtein.normalized_similarity) * known
        for sides in ((typed, meant), (sound.coarse(typed), sound.coarse(meant)))
    )
    return {"sound known": known, "sound similarity": exact, "sound coarse": coarse}


def _errors(
    typed: Sequence[str], words: Sequence[str], bags: Ragged, columns: Columns, resources: Resources
) -> Columns:
    errors = resources.counts.errors.describe(typed, words)
    # The error model sees two letters swapped as two rare edits, though it is one common slip.
    swapped = (columns["surface edits"] == 2) & (columns["surface swaps"] == 1)
    errors[swapped, : len(CHANNELS)] = np.maximum(errors[swapped, : len(CHANNELS)], _SWAP)
    frequency = np.maximum(columns["frequency unigram"], (columns["corpus zipf"] - 9) * 2.3)
    channel = np.where(columns["source typed"], -99, errors[:, : len(CHANNELS)].max(1) + frequency)
    return {
        **dict(zip(_ERRORS, np.maximum(errors.T, -30), strict=True)),
        "errors only_repeats": (errors[:, _REPEATS] == columns["surface edits"]) & ~columns["source typed"],
        "errors posterior": np.maximum(bags.log_softmax(channel), -12) * ~columns["source typed"],
        "errors best": np.maximum(bags.max(channel), -40)[bags.owners],
    }


def _ranks(bags: Ragged, columns: Columns) -> Columns:
    """The CD-BoW paper's three. As there, an unknown token is no candidate for itself."""
    unranked = columns["source typed"] & (columns["frequency standard"] + columns["corpus zipf"] == 0)
    ranked = {
        "ranks similarity": columns["surface similarity"],
        "ranks occurrences": columns["corpus zipf"] * 100 + columns["frequency zipf"],
        "ranks sound": columns["sound similarity"],
    }
    return {name: 1 / bags.ranks(np.where(unranked, -1, values)) for name, values in ranked.items()}
