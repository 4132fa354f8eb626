import sys

import numpy as np
import pytest

from cdbow.candidates import g2p, sound, spelling
from cdbow.candidates.spacing import Splitter
from cdbow.candidates.topic import Topic
from cdbow.candidates.vocabulary import Source, Vocabulary
from cdbow.errors import ModelError
from cdbow.model.dictionaries import FOLDER, Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Lexicon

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


def test_our_decoder_agrees_with_g2p_en(python):
    words = [word for word in LEXICON.words[::400] if word.isalpha()] + [
        "activationist",
        "tmrw",
        "kewl",
        "x",
        "zzzzzzzzzzzz",
    ]
    code = f"""import sys, unittest.mock as mock
for name in ("nltk", "nltk.corpus", "nltk.tokenize"):  # all that g2p_en would download
    sys.modules[name] = mock.MagicMock()
from g2p_en import G2p
network = G2p()
for word in {words}:
    print(*network.predict(word))"""
    theirs = ["".join(g2p.PHONEMES[p.rstrip("012")] for p in line.split()) for line in python(code).splitlines()]
    assert g2p.predict(words) == theirs == [g2p.predict([word])[0] for word in words]
    assert "g2p_en" not in sys.modules


def test_splits():
    splitter = Splitter(LEXICON, Dictionaries.default(), {"zorblat": 6.0})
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
