import subprocess
import sys

import numpy as np
import pytest
from cdbow.faq.embeddings import Embeddings, quantize, unit
from cdbow.faq.matcher import Matcher

from cdbow.answering.faq import default_language

QUESTIONS = ["Where is my bank?", "Where is my book?", "How do I reset my password?", "Is there a giftcard?"]
QUESTIONS += ["Can I send a gift?", "Can I pay by card?", "How does ticketing work?"]


@pytest.fixture(scope="module")
def matcher():
    return Matcher([[question] for question in QUESTIONS], [""] * len(QUESTIONS), default_language())


def plain(text):
    return [{word: 1.0} for word in text.split()]


def test_the_matcher_imports_no_cdbow():
    code = "import sys, faq.matcher; sys.exit('cdbow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(("second", "entry"), [("bank", 0), ("book", 1)])
def test_a_second_best_reading_finds_the_question(matcher, second, entry):
    bags = [*plain("where is my"), {"back": 0.8, second: 0.2}]
    first = matcher.rank(bags)[0]
    assert first.entry == entry
    assert first.score > matcher.rank(plain("where is my back"))[0].score
    assert matcher.explain(bags, first)[-1][0][:3] == (3, second, second)


def test_the_likelier_reading_wins(matcher):
    assert matcher.rank([{"bank": 0.2, "book": 0.8}])[0].entry == 1
    assert matcher.rank([{"bank": 0.8, "book": 0.2}])[0].entry == 0


def test_a_reading_of_several_words_is_like_the_words_apart(matcher):
    assert matcher.rank([{"how do i": 1.0}, {"pay": 1.0}]) == matcher.rank(plain("how do i pay"))


@pytest.mark.parametrize(
    ("text", "entry", "word"),
    [("new pass word", 2, "password"), ("is there a gift card", 3, "card"), ("explain tktg", 6, "ticketing")],
)
def test_words_joined_split_and_clipped(matcher, text, entry, word):
    first = matcher.rank(plain(text))[0]
    assert first.entry == entry
    assert matcher.explain(plain(text), first)[-1][0].word == word


def test_bags_with_no_words_rank_nothing(matcher):
    assert matcher.rank([]) == matcher.rank([{}, {"?": 1.0}, {"bank": 0.0}]) == []


def test_quantized_rows_keep_their_direction_and_length():
    table = np.random.default_rng(0).normal(size=(3, 256)) * [[1], [0.1], [30]]
    embeddings = Embeddings(["▁a", "▁b", "▁c"], *quantize(table))
    found = np.array([embeddings.vector(word) for word in "abc"])
    assert (unit(found) * unit(table)).sum(1).min() > 0.98
    assert np.linalg.norm(found, axis=1) == pytest.approx(np.linalg.norm(table, axis=1), rel=0.03)


def test_pieces_merge_in_their_order():
    pieces = ["bc", "ab", "▁a", "a", "b", "c"]
    assert Embeddings(pieces, *quantize(np.ones((6, 2)))).pieces("abcz") == ["▁a", "bc"]
