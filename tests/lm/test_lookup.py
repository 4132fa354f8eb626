import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdbow import LanguageModel
from cdbow.errors import InputError
from cdbow.lm.perfect_hash import PerfectHash
from cdbow.lm.words import split_sentences

TEXT = ["where is my parcel", "where is my refund", "my parcel is late"]


@pytest.fixture(params=["default", "built", "mixed"])
def model(request):
    default, built = LanguageModel.default(), LanguageModel.build(TEXT)
    return {"default": default, "built": built, "mixed": LanguageModel.mix([default, built], weights=[1, 1])}[
        request.param
    ]


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("Don’t stop. It's well-known!", ["don't stop", "it's well known"]),
        ("Ask Dr. Lee...'now'?", ["ask dr lee", "now"]),
        ("pay 3.50 at example.com\nthanks", ["pay 3 50 at example com", "thanks"]),
        ("cafe\u0301 <s> <unk>", ["café s <unk>"]),
        ("?! 😀", []),
    ],
)
def test_words_and_sentences(text, sentences):
    assert [" ".join(words) for words in split_sentences(text)] == sentences


def test_default_model_knows_english():
    model = LanguageModel.default()
    assert model is LanguageModel.default()
    assert model.order == 3
    assert model.logprob("I want to go home.") > model.logprob("I want two go home.") + 5
    assert model.perplexity("the president said on tuesday that prices would rise") < 300


def test_padding_is_a_shorter_history_and_extra_history_is_ignored(model, rows):
    assert model.lookup(rows("- - my")) == model.lookup(rows("my"))
    assert model.lookup(rows("- is my")) == model.lookup(rows("is my"))
    assert model.lookup(rows("a b c d e where is my")) == model.lookup(rows("where is my"))


def test_unknown_words(model, rows):
    logprobs, matched = model.lookup_orders(rows("where is my", "qzqz is my", "- is my", "is qzqz my", "- - qzqz"))
    assert matched.tolist() == [3, 2, 2, 1, 0]
    assert logprobs[1] == logprobs[2]
    assert logprobs[4] == pytest.approx(model.lookup(rows("<unk>"))[0], abs=0.02)
    assert (logprobs.dtype, matched.dtype) == (np.float32, np.uint8)


def test_a_row_scores_the_same_in_any_batch_and_thread(model, rows):
    keys = rows(*" ".join(TEXT).split(), "qzqz", "-").ravel()
    batch = np.random.default_rng(0).choice(keys, (10_000, 3))
    logprobs, matched = model.lookup_orders(batch)
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(model.lookup_orders, np.split(batch, [0, 1, 2, 9, 100, 5000])))
    assert np.array_equal(logprobs, np.concatenate([piece[0] for piece in pieces]))
    assert np.array_equal(matched, np.concatenate([piece[1] for piece in pieces]))
    assert np.array_equal(logprobs, model.lookup(np.asfortranarray(batch)))


def test_pickles(model):
    assert pickle.loads(pickle.dumps(model)).logprob(TEXT) == model.logprob(TEXT)


def test_the_default_pickles_by_name_and_a_file_by_content(tmp_path):
    assert len(pickle.dumps(LanguageModel.default())) < 200
    LanguageModel.build(TEXT).save(tmp_path / "lm")
    data = pickle.dumps(LanguageModel.load(tmp_path / "lm"))
    (tmp_path / "lm").unlink()
    assert pickle.loads(data).logprob(TEXT) == LanguageModel.build(TEXT).logprob(TEXT)


def test_logprob_and_perplexity_follow_from_lookups(model, rows):
    each = model.lookup(rows("- <s> my", "<s> my qzqz", "my qzqz </s>", "- <s> late", "<s> late </s>"))
    assert model.logprob("My qzqz. Late!") == pytest.approx(each.sum())
    assert model.logprob(iter(["my qzqz", "", "late"])) == pytest.approx([each[:3].sum(), 0, each[3:].sum()])
    assert model.logprob("is my", boundaries=False) == pytest.approx(model.lookup(rows("- is", "is my")).sum())
    assert model.logprob([]) == []
    assert model.perplexity(["my qzqz", "late"]) == pytest.approx(math.exp(-each.mean()))
    assert model.perplexity("my qzqz. late", skip_unknown=True) == pytest.approx(math.exp(-np.delete(each, 1).mean()))
    with pytest.raises(InputError, match="at least one word"):
        model.perplexity(["", "?"])


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.lists(st.text(st.characters(exclude_categories=())), max_size=4))
def test_any_text_scores_the_same_alone_and_in_a_batch(texts):
    model = LanguageModel.default()
    scores = model.logprob(texts)
    assert scores == [model.logprob(text) for text in texts]
    assert all(-math.inf < score <= 0 for score in scores)


def test_false_hits_are_rarer_than_one_in_20_000():
    strangers = np.random.default_rng(0).integers(1, 2**64, (1_000_000, 1), np.uint64)
    assert np.count_nonzero(LanguageModel.default().lookup_orders(strangers)[1]) < 50


@pytest.mark.parametrize("tight", [True, False])
@pytest.mark.parametrize("size", [1, 2, 7, 1000, 30_000])
def test_perfect_hash_gives_each_key_its_own_slot(size, tight):
    keys = np.append(np.random.default_rng(size).integers(1, 2**64 - 1, size, np.uint64), np.uint64([0, 2**64 - 1]))
    table = PerfectHash.build(keys, tight=tight)
    slots = table.slots(keys)
    assert len(set(slots)) == len(keys)
    assert 0 <= slots.min() <= slots.max() < table.size


def test_the_default_needs_only_numpy():
    program = (
        "import sys; before = set(sys.modules); import cdbow; cdbow.LanguageModel.default();"
        "print(*sorted({name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["cdbow", "numpy"]
