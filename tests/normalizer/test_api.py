import dataclasses
import gc
import itertools
import json
import math
import pickle

import numpy as np
import pytest

import cdbow
from cdbow.normalizer import JobNormalizer

METHODS = ["ranker", "channel", "lssvm", "cdbow"]


def test_only_the_documented_names_are_exported():
    assert dir(cdbow) == sorted(cdbow.__all__)
    assert all(getattr(cdbow, name) for name in cdbow.__all__)


def test_an_analysis_has_each_status_and_its_evidence(default):
    analysis = default.analyze("@al the qzxvk is gr8")
    assert [token.status for token in analysis.tokens] == ["protected", "ok", "unknown", "ok", "changed"]
    last = analysis.tokens[-1]
    best = last.candidates[0]
    assert (last.start, last.end, last.norm, best.word) == (17, 20, "great", "great")
    assert last.confidence == best.score > 0.5 and "slang" in best.sources
    assert all(0 < value <= 1 for value in (best.similarity, best.frequency, best.context))
    assert json.loads(json.dumps(analysis.to_dict())) == analysis.to_dict()
    assert pickle.loads(pickle.dumps(analysis)) == analysis
    with pytest.raises(dataclasses.FrozenInstanceError):
        analysis.tokens = ()


def test_tokens_expand_and_merge(default):
    assert default.normalize_tokens(["Im", "gonna", "call", "some", "body", ""]) == [
        "I'm",
        "going to",
        "call",
        "somebody",
        "",
        "",
    ]
    assert default.normalize_tokens([]) == default.bags([]) == []


def test_the_papers_formula_leaves_a_confusable_word_that_nothing_else_doubts():
    text = "send a message to the customer"
    assert cdbow.Normalizer(method="cdbow").normalize(text) == text


def test_words_on_two_lines_are_not_merged(default):
    assert default.normalize("call some\nbody") == "call some\nbody"


@pytest.mark.parametrize("method", METHODS)
def test_every_method_ranks_bags_by_the_message(method):
    corpus = ["how do i open a bank account", "my back hurts when i sit"] * 3
    normalizer = cdbow.Normalizer(method=method, corpus=corpus)
    assert normalizer.bags(["open", "a", "bajk", "account"], top=1)[2][0].word == "bank"
    assert normalizer.bags(["my", "bajk", "hurts"], top=1)[1][0].word == "back"
    assert [len(bag) for bag in normalizer.bags(["bajk"], top=2)] == [2]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_works_without_a_corpus(method):
    normalizer = cdbow.Normalizer(method=method)
    assert normalizer.normalize("pls call ur frnd tmrw").startswith("please call you")
    assert normalizer.normalize("We met at the station.") == "We met at the station."


def test_a_users_language_model_changes_the_reading(default, tmp_path):
    lm = cdbow.LanguageModel.build(["she wore the lace today", "the lace is old"] * 20)
    lm.save(tmp_path / "lace.lm")
    text = "she wore the lacce today"

    def lace(normalizer):
        return sum(c.score for c in normalizer.bags(text.split())[3] if c.word == "lace")

    assert lace(cdbow.Normalizer(lm=lm)) == lace(cdbow.Normalizer(lm=tmp_path / "lace.lm")) > lace(default) + 0.3 > 0.3


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("cheap hotles in chicgo", "cheap hotels in chicago"),
        ("how to cook brownrice", "how to cook brown rice"),
        ("dental insur ance plans", "dental insurance plans"),
        ("u of m dental school", "u of m dental school"),
        ("brb tuning parts", "brb tuning parts"),
        ("www cheapflihgts com", "www cheapflihgts com"),
    ],
)
def test_queries(query, expected):
    assert cdbow.Normalizer(style="query").normalize(query) == expected


def test_pipe_is_lazy(default):
    assert next(default.pipe(itertools.repeat("thx"))).normalized == "thanks"


def test_pipe_gives_the_messages_before_a_bad_one(default):
    results = default.pipe(["thx", None])
    assert next(results).normalized == "thanks"
    with pytest.raises(cdbow.CdbowError, match="not NoneType"):
        next(results)


def test_a_normalizer_pickles_as_its_settings():
    data = pickle.dumps(cdbow.Normalizer(keep=iter(["gr8"]), mappings={"pw": "passphrase"}))
    assert len(data) < 1000
    assert pickle.loads(data).normalize("gr8 pw thx") == "gr8 passphrase thanks"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: n.normalize(b"hi"), "must be a string, not bytes"),
        (lambda n: n.normalize(float("nan")), "not float"),
        (lambda n: n.normalize("a" * 100_001), "at most 100,000 characters"),
        (lambda n: n.pipe("hi"), "texts must be a list"),
        (lambda n: n.normalize_tokens("hi"), "tokens must be a list"),
        (lambda n: n.bags(["a", 3]), "item 2 of tokens"),
        (lambda n: n.bags(["a"], top=0), "top must be"),
        (lambda n: n.nbest("a", n="3"), "n must be"),
        (lambda n: cdbow.Normalizer(method="magic"), "method must be one of"),
        (lambda n: cdbow.Normalizer(corpus="notes.txt"), "corpus must be a list"),
        (lambda n: cdbow.Normalizer(keep="word"), "keep must be a list"),
        (lambda n: cdbow.Normalizer(model=3), "model must be the path"),
        (lambda n: cdbow.Normalizer(model="no such file"), "cannot open the model file"),
    ],
)
def test_bad_input_is_named(default, call, message):
    with pytest.raises(cdbow.CdbowError, match=message):
        call(default)


@pytest.mark.parametrize("corpus", [[], [""], ["?!"], ["日本語"], ["x" * 500], ["a"]])
@pytest.mark.parametrize("method", ["ranker", "cdbow"])
def test_a_corpus_with_next_to_no_words_does_no_harm(corpus, method):
    assert cdbow.Normalizer(corpus=corpus, method=method).normalize("thx dr zzqk").startswith("thanks")


@pytest.mark.parametrize(
    "text",
    [
        "so" + "o" * 63,
        "a" * 5000,
        "http://a.b/" + "(" * 50_000,
        "[" * 20_000,
        "a." * 30_000,
        "a@" * 30_000,
        "\x00\ud800",
    ],
    ids=["65 letters", "5,000 letters", "link", "brackets", "dots", "at signs", "NUL and surrogate"],
)
def test_strange_tokens_pass_through(default, text):
    assert default.normalize(f"thx {text} pls") == f"thanks {text} please"


def test_a_message_at_the_limit(default):
    assert default.normalize("thx pls \n " * 10_000) == "thanks please \n " * 10_000


@pytest.mark.parametrize("method", METHODS)
def test_a_change_below_min_confidence_is_not_made(method):
    text = "pls bring the frst bk n ur pen"
    changed = [token for token in cdbow.Normalizer(method=method).analyze(text).tokens if token.status == "changed"]
    unsure, sure = (pick(changed, key=lambda token: token.confidence) for pick in (min, max))
    normalizer = cdbow.Normalizer(method=method, min_confidence=(unsure.confidence + sure.confidence) / 2)
    analysis = normalizer.analyze(text)
    norms = {token.text: token.norm for token in analysis.tokens}
    assert (norms[unsure.text], norms[sure.text]) == (unsure.text, sure.norm)
    assert normalizer.nbest(text)[0][0] == analysis.normalized


def test_min_confidence_does_not_hold_back_the_users_rules():
    assert cdbow.Normalizer(min_confidence=1, mappings={"pw": "passphrase"}).normalize("frst pw") == "frst passphrase"


@pytest.mark.parametrize("method", ["ranker", "cdbow"])
def test_a_word_in_capitals_is_not_bent_toward_the_corpus(method):
    normalizer = cdbow.Normalizer(method=method, corpus=["How do I renew my zorvik?", "Where is my zorvik sent?"])
    assert normalizer.normalize("how do i renew my zrvik") == "how do i renew my zorvik"
    assert normalizer.normalize("how do i renew my ZRVIK") == "how do i renew my ZRVIK"


def test_an_analysis_does_not_keep_its_batch_alive(default):
    kept = next(default.pipe(["ur late", *(f"my frend has {n} dgos" for n in range(300))]))
    seen, waiting = {}, [kept.__dict__["tokens"].args]
    while waiting:
        if id(item := waiting.pop()) not in seen and not isinstance(item, type):
            seen[id(item)] = item
            waiting += gc.get_referents(item)
    assert "late" in seen.values() and not any(
        isinstance(item, np.ndarray) or item == "frend" for item in seen.values()
    )
    assert kept.tokens[0].norm == "you're"


def test_a_jobs_tokens_lack_only_the_measures(default):
    def readings(normalizer):
        tokens = normalizer.analyze("plz snd d adrss 2 Zorblat, my self cant").tokens
        return [(t.norm, t.status, t.confidence, [(c.word, c.score, c.sources) for c in t.candidates]) for t in tokens]

    job = JobNormalizer()
    assert readings(job) == readings(default)
    assert math.isnan(job.analyze("adrss").tokens[0].candidates[0].sound)
    assert default.analyze("adrss").tokens[0].candidates[0].sound > 0
