import numpy as np
import pytest

from cdbow import LanguageModel
from cdbow.errors import InputError, InputTypeError, OptionError
from cdbow.lm.model import fit_mixture


@pytest.fixture(scope="module")
def corpora(make_corpus):
    return make_corpus(300, words=20), make_corpus(200, prefix="x") + make_corpus(20, seed=2)


@pytest.fixture(scope="module")
def models(corpora):
    return [LanguageModel.build(corpora[0], min_count=(1, 1, 2)), LanguageModel.build(corpora[1], order=2)]


def test_a_merged_mixture_is_exact_for_stored_ngrams_and_sums_to_one(models, corpora, rows, total_probability):
    mixed = LanguageModel.mix(models, weights=[3, 1])
    first, second = (np.exp(model.lookup(rows("w0 w0 w1", "- x0 x1"))) for model in models)
    expected = [0.75 * first[0] + 0.25 * second[0], 0.25 * second[1]]
    assert np.exp(mixed.lookup(rows("w0 w0 w1", "- x0 x1"))) == pytest.approx(expected, rel=1e-5)
    for context in ["- -", "- <s>", "w0 w0", "x0 x1", "w1 x0", "zz w25"]:
        assert total_probability(mixed, context, corpora[0] + corpora[1]) == pytest.approx(1, abs=1e-5)


def test_a_mixture_with_a_compact_model_sums_to_one_and_saves(models, corpora, total_probability, tmp_path):
    models[0].save(tmp_path / "compact", compact=True)
    mixed = LanguageModel.mix([LanguageModel.load(tmp_path / "compact"), models[1]], weights=[0.6, 0.4])
    for context in ["- <s>", "w0 w0", "x0 x1"]:
        assert total_probability(mixed, context, corpora[0] + corpora[1]) == pytest.approx(1, abs=0.03)
    mixed.save(tmp_path / "mixed")
    assert LanguageModel.load(tmp_path / "mixed").logprob(corpora[1]) == mixed.logprob(corpora[1])
    with pytest.raises(OptionError, match="ARPA cannot hold"):
        mixed.save(tmp_path / "mixed.arpa")


def test_stupid_backoff_is_mixed_as_it_is(corpora, rows):
    stupid = LanguageModel.build(corpora[0], smoothing="stupid")
    probes = rows(*(f"w0 w5 w{number}" for number in range(20)))
    assert LanguageModel.mix([stupid, stupid], weights=[1, 2]).lookup(probes) == pytest.approx(stupid.lookup(probes))


def test_fitted_weights_follow_the_held_out_text_and_beat_others(make_corpus):
    models = [LanguageModel.build(make_corpus(300, words=20, prefix=prefix)) for prefix in "wx"]
    held_out = make_corpus(80, words=20, seed=5) + make_corpus(20, words=20, seed=6, prefix="x")
    weights = fit_mixture(models, held_out)
    assert weights == pytest.approx([0.8, 0.2], abs=0.07)
    best = LanguageModel.mix(models, held_out=iter(held_out)).perplexity(held_out)
    assert all(best < LanguageModel.mix(models, weights=[w, 1 - w]).perplexity(held_out) for w in (0.5, 0.95))


def test_a_weight_of_zero_leaves_a_model_out(models, corpora):
    assert LanguageModel.mix(models, weights=[0, 2]).logprob(corpora[0]) == models[1].logprob(corpora[0])


@pytest.mark.parametrize("weights", [None, [1], [0, 0], [-1, 2], [np.nan, 1], [np.inf, 1], "ab", 3])
def test_wrong_weights(models, weights):
    with pytest.raises(OptionError, match="weights"):
        LanguageModel.mix(models, weights=weights)


def test_wrong_models_and_empty_held_out_text(models):
    with pytest.raises(InputTypeError, match="language models"):
        LanguageModel.mix(["a.arpa"], weights=[1])
    with pytest.raises(InputError, match="held-out"):
        LanguageModel.mix(models, held_out=[""])
