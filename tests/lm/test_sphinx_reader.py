import numpy as np
import pytest

from cdbow.errors import ModelError
from scripts.build.sphinx_lm import NATS_PER_UNIT, read_sphinx_model, sphinx_model_path


def test_agrees_with_pocketsphinx():
    pocketsphinx = pytest.importorskip("pocketsphinx", reason="needs the build extra")
    ours, theirs = read_sphinx_model(sphinx_model_path()), pocketsphinx.NGramModel.readfile(str(sphinx_model_path()))
    assert [len(level.keys) for level in ours.levels] == [72_547, 2_051_541, 1_669_625]
    for level in ours.levels:
        ngrams = np.concatenate([level.ngrams[:500], level.ngrams[:500, ::-1]])  # most backwards ones must back off
        expected = [theirs.prob([ours.words[word] for word in ngram[::-1]]) * NATS_PER_UNIT for ngram in ngrams]
        assert ours.logprobs(ngrams) == pytest.approx(expected, abs=1e-3)


def test_refuses_another_file(tmp_path):
    (tmp_path / "lm.bin").write_bytes(b"something else")
    with pytest.raises(ModelError, match="not a pocketsphinx"):
        read_sphinx_model(tmp_path / "lm.bin")
