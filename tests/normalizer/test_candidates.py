import random

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from cdbow.candidates import g2p, sound, spelling
from cdbow.candidates.joins import Joins, join_hashes
from cdbow.candidates.spacing import Splitter
from cdbow.candidates.topic import Topic
from cdbow.candidates.vocabulary import Source, Vocabulary
from cdbow.errors import ModelError
from cdbow.model.dictionaries import FOLDER, Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites

LEXICON = Lexicon.default()


def found(token):
    keys = spelling.token_keys([token], thorough=False) + sound.sound_keys(sound.pronounce([token], LEXICON))
    _, words, sources = Vocabulary(LEXICON.words, LEXICON.zipf, LEXICON.arrays).search([token], keys, 10, 4)
    return dict(zip(words, map(Source, sources), strict=True))


@pytest.mark.parametrize(
    ("token", "word"),
    [
        ("kitvhen", "kitchen"),
        ("kithcen", "kitchen"),
        ("hsptl", "hospital"),
        ("univers", "university"),
        ("wouldve", "would've"),
        ("ccooffee", "coffee"),
    ],
)
def test_retrieval_by_spelling(token, word):
    assert Source.SPELLING in found(token)[word]


@pytest.mark.parametrize(("token", "word"), [("fizix", "physics"), ("kawfy", "coffee")])
def test_retrieval_by_sound_finds_what_spelling_cannot(token, word):
    assert found(token)[word] == Source.SOUND


@pytest.mark.parametrize(
    ("token", "words"), [("l8r", "later"), ("sum1", "someone"), ("cu", "see you"), ("b4", "be four")]
)
def test_digits_and_letters_are_read_aloud(token, words):
    assert sound.pronounce([token], LEXICON) == ["".join(sound.pronounce(words.split(), LEXICON))]


def test_the_pronunciation_network_is_near_the_dictionary_and_the_same_in_any_batch():
    words = [word for word in LEXICON.words[:20_000:40] if word.isalpha()]
    guessed, listed = g2p.predict(words), sound.pronounce(words, LEXICON)
    assert sum(map(Levenshtein.distance, guessed, listed)) < 0.1 * sum(map(len, listed))
    assert guessed == [g2p.predict([word])[0] for word in words]
    assert g2p.predict([]) == []


def test_a_real_word_finds_the_words_one_slip_away():
    assert {"wand", "want"} <= found("wand").keys()
    assert "have" in found("gave")


def test_a_full_key_keeps_its_commonest_words():
    assert "and" in found("abd")  # bad, had, mad and more share the key "ad"


def test_neighbours_that_spell_a_word_are_found_and_few_others():
    rng, joins = random.Random(0), Joins(LEXICON, ["zorblat"])

    def possible(pairs):
        words = [word for pair in pairs for word in pair]
        return joins.possible(np.array(join_hashes(words)), np.array(list(map(len, words))))[::2]

    long = [word for word in rng.sample(LEXICON.words, 500) if len(word) > 1]
    assert possible([("zor", "blat")] + [(w[: (at := rng.randrange(1, len(w)))], w[at:]) for w in long]).all()
    assert possible(zip(long, long[1:] + long[:1], strict=True)).mean() < 0.05


def test_splits():
    rewrites = Rewrites({("zmrw", "tomorrow"): 30, ("zmrw", "zmrw"): 9, ("zah", "zah"): 30, ("zeh", "zeh"): 2})
    splitter = Splitter(LEXICON, Dictionaries.default(), rewrites, {"zorblat": 6.0})
    assert splitter.splits("comezmrw") == ["come tomorrow"]
    assert (splitter.splits("comezah"), splitter.splits("comezeh")) == (["come zah"], [])
    assert splitter.splits("missu") == ["miss you"]
    assert "call me back later" in splitter.splits("callmebacklater")
    assert "my zorblat" in splitter.splits("myzorblat")
    assert splitter.splits("qzxvtk") == []


def test_a_topic_has_lemmas_and_pairs_within_a_sentence():
    topic = Topic.build(["Cats chased mice. Dogs slept."], LEXICON)
    assert (topic.counts["cats"], topic.counts["cat"], topic.counts["mouse"]) == (1, 0, 0)
    assert topic.together(word_keys(["mice"]), word_keys(["cats", "chased", "dogs"])).tolist() == [1, 1, 0]
    assert topic.plus(topic, LEXICON).adjacent(word_keys(["dogs", "slept"]), word_keys(["slept", "dogs"])).tolist() == [
        2,
        0,
    ]


def test_the_papers_similarity():
    words = ["century", "country", "entry", "zoo"]
    assert spelling.most_similar("cntry", words, np.array([7, 7, 5, 3]), 10) == ["entry", "century", "country"]


@pytest.mark.parametrize("name", ["slang", "acronyms", "senses", "keep", "slurs", "confusions"])
def test_dictionaries_are_sorted_without_repeats(name):
    _, *lines = (FOLDER / f"{name}.tsv").read_text("utf-8").splitlines()
    assert lines == sorted(set(lines))


def test_dictionaries_are_broad_and_hold_no_slur():
    dictionaries = Dictionaries.default()
    assert len(dictionaries.slang) > 3000
    readings = [
        reading
        for table in (dictionaries.slang, dictionaries.acronyms)
        for entry in table.values()
        for reading in entry
    ]
    assert dictionaries.slurs.isdisjoint(" ".join(readings).split())


def test_confusions_are_known_words_and_run_both_ways():
    confusions = Dictionaries.default().confusions
    assert confusions["weak"] == ["week"]
    assert all(word in LEXICON.ids and word in confusions[other] for word in confusions for other in confusions[word])


def test_a_bad_dictionary_row_is_named(tmp_path):
    (tmp_path / "slang.tsv").write_text("typed\treading\tkind\tuse\nthx\tthanks\n")
    with pytest.raises(ModelError, match=r"slang.tsv: the row of 'thx' has 2 columns"):
        Dictionaries(tmp_path)
