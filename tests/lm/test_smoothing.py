import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk.lm import AbsoluteDiscountingInterpolated, KneserNeyInterpolated, StupidBackoff
from nltk.util import everygrams

from cdbow import LanguageModel
from cdbow.errors import InputError, InputTypeError, OptionError
from cdbow.lm import counts

CONTEXTS = [
    "- - - -",
    "- - - <s>",
    "- - <s> w0",
    "w0 w0 w0 w0",
    "w3 w1 w0 w2",
    "w0 w1 w2 w29",
    "w0 w0 zz w0",
    "- - w0 zz",
]


@pytest.mark.parametrize("smoothing", ["kneser-ney", "absolute"])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("min_count", [1, 2, 12])
def test_true_smoothings_sum_to_one(make_corpus, total_probability, smoothing, order, min_count):
    corpus = make_corpus(200)
    model = LanguageModel.build(corpus, order=order, smoothing=smoothing, min_count=min_count)
    assert model.order == order
    for context in CONTEXTS:
        assert total_probability(model, context, corpus) == pytest.approx(1, abs=1e-5)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    corpus=st.lists(st.lists(st.sampled_from("abc"), min_size=1, max_size=5).map(" ".join), min_size=1, max_size=6),
    order=st.integers(1, 5),
    min_count=st.integers(1, 3),
    smoothing=st.sampled_from(["kneser-ney", "absolute"]),
)
def test_tiny_corpora_sum_to_one(total_probability, corpus, order, min_count, smoothing):
    model = LanguageModel.build(corpus, order=order, min_count=min_count, smoothing=smoothing)
    for context in ["- <s>", "<s> a", "a a", "b c"]:
        assert total_probability(model, context, corpus) == pytest.approx(1, abs=1e-5)


def fit_nltk(model, corpus):
    sentences = [["<s>", *line.split(), "</s>"] for line in corpus]
    ngrams = [[gram for gram in everygrams(words, max_len=model.order) if gram != ("<s>",)] for words in sentences]
    model.fit(ngrams, [word for words in sentences for word in words])
    return model


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize(
    ("smoothing", "peer"), [("kneser-ney", KneserNeyInterpolated), ("absolute", AbsoluteDiscountingInterpolated)]
)
def test_agrees_with_nltk(make_corpus, rows, smoothing, peer, order):
    corpus = make_corpus(150, words=12)
    ours = LanguageModel.build(corpus, order=order, smoothing=smoothing, discount=0.6)
    theirs = fit_nltk(peer(order, discount=0.6), corpus)
    # NLTK leaves nothing for unknown words. Discount its unigrams as ours are: 12 words and </s>, shared with <unk>.
    pairs = theirs.counts[2]
    total = sum(map(len, pairs.values())) if smoothing == "kneser-ney" else pairs.N()
    unigram = theirs.estimator.unigram_score
    theirs.estimator.unigram_score = lambda word: unigram(word) - 0.6 / total + 0.6 * 13 / total / 14

    sentences = [["<s>", *line.split(), "</s>"] for line in make_corpus(40, words=12, seed=1)]
    ngrams = [gram for words in sentences for gram in everygrams(words, order, order)]
    logprobs, matched = ours.lookup_orders(rows(*map(" ".join, ngrams)))
    assert {order - 1, order} <= set(matched)
    assert np.exp(logprobs) == pytest.approx([theirs.score(gram[-1], gram[:-1]) for gram in ngrams], rel=1e-5)


def test_stupid_backoff_agrees_with_nltk_where_the_context_was_seen(make_corpus, rows):
    corpus = make_corpus(60, words=12)
    ours, theirs = LanguageModel.build(corpus, smoothing="stupid"), fit_nltk(StupidBackoff(0.4, 3), corpus)
    ngrams = [(*context, f"w{number}") for context in theirs.counts[3] for number in range(12)]
    logprobs, matched = ours.lookup_orders(rows(*map(" ".join, ngrams)))
    assert set(matched) == {1, 2, 3}
    assert np.exp(logprobs) == pytest.approx([theirs.score(gram[-1], gram[:-1]) for gram in ngrams], rel=1e-5)


def test_kneser_ney_discounts_are_chen_and_goodmans(make_corpus, rows):
    corpus = make_corpus(300, words=500)
    seen = Counter(word for line in corpus for word in [*line.split(), "</s>"])
    times = Counter(seen.values())
    y = times[1] / (times[1] + 2 * times[2])
    discount = {count: count - (count + 1) * y * times[count + 1] / times[count] for count in (1, 2, 3)}
    spare = sum(discount[min(count, 3)] for count in seen.values()) / (len(seen) + 1)
    expected = [(count - discount[min(count, 3)] + spare) / seen.total() for count in seen.values()]
    assert np.exp(LanguageModel.build(corpus, order=1).lookup(rows(*seen))) == pytest.approx(expected, rel=1e-5)


def test_kneser_ney_distrusts_a_word_that_follows_only_one_other(rows):
    corpus = ["san francisco"] * 9 + ["my glasses", "new glasses", "red glasses"]
    for smoothing, favourite in [("kneser-ney", 1), ("absolute", 0)]:
        model = LanguageModel.build(corpus, order=2, smoothing=smoothing)
        assert model.lookup(rows("zz francisco", "zz glasses")).argmax() == favourite


def test_cutoffs_drop_rare_ngrams_and_the_last_repeats(rows):
    corpus = ["a b c", "a b c", "a b d"]
    probes = rows("a b c", "a b d")
    for min_count, lengths in [(1, [3, 3]), ((1, 1, 2), [3, 2]), ((1, 2), [3, 1]), (2, [3, 0])]:
        assert LanguageModel.build(corpus, min_count=min_count).lookup_orders(probes)[1].tolist() == lengths


def test_batches_and_their_order_do_not_change_the_file(make_corpus, monkeypatch, tmp_path):
    corpus = make_corpus(300, words=200)
    LanguageModel.build(corpus, order=4).save(tmp_path / "whole")
    monkeypatch.setattr(counts, "_BATCH_WORDS", 100)
    LanguageModel.build(reversed(corpus), order=4).save(tmp_path / "batched")
    assert (tmp_path / "whole").read_bytes() == (tmp_path / "batched").read_bytes()


@pytest.mark.parametrize(
    "options",
    [
        *({"order": order} for order in (0, 6, 2.5, True, "3")),
        *({"min_count": count} for count in (0, (2, 1), (), (1, 1, 1, 1), "2", None)),
        *({"discount": discount} for discount in (0, 1.5, math.nan, "0.5")),
        {"smoothing": "laplace"},
        {"discount": 0.5, "smoothing": "stupid"},
    ],
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        LanguageModel.build(["a b"], **options)


@pytest.mark.parametrize("texts", [[], [""], ["?!", "  "]])
def test_a_text_without_words_is_refused(texts):
    with pytest.raises(InputError, match="at least one word"):
        LanguageModel.build(texts)


@pytest.mark.parametrize("texts", [None, 3, b"a b", ["a", math.nan], [["a", "b"]]])
def test_anything_but_strings_is_refused(texts):
    with pytest.raises(InputTypeError, match="must be strings"):
        LanguageModel.build(texts)
