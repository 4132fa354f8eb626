import gzip
import json

import pytest

from cdbow import LanguageModel

TEXT = ["Where is my parcel?", "Where is my refund?", "My parcel is late."]


@pytest.fixture(autouse=True)
def corpus(tmp_path):
    (tmp_path / "corpus.txt").write_text("\n".join(TEXT))


def test_build_reads_text_gzip_tables_and_standard_input_alike(run_lm, tmp_path):
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(TEXT[0].encode("utf-8-sig")))
    (tmp_path / "b.csv").write_text(f"id,message\n7,{TEXT[1]}\n")
    options = ["--order", 2, "--smoothing", "absolute", "--min-count", "1,2", "--discount", 0.5, "--compact"]
    result = run_lm("build", "a.txt.gz", "-", "-i", "b.csv", "-o", "lm.cdbow", *options, stdin=TEXT[2])
    model = LanguageModel.build(TEXT, order=2, smoothing="absolute", min_count=(1, 2), discount=0.5)
    model.save(tmp_path / "expected", compact=True)
    assert (tmp_path / "lm.cdbow").read_bytes() == (tmp_path / "expected").read_bytes()
    assert result.stdout == ""
    assert "reading b.csv (3 of 3)" in result.stderr


def test_score_and_perplexity(run_lm):
    model = LanguageModel.build(TEXT)
    run_lm("build", "corpus.txt", "-o", "lm.arpa")
    scores = run_lm("score", "--lm", "lm.arpa", stdin="my parcel\n\nlate refund\n").stdout.splitlines()
    assert list(map(float, scores)) == pytest.approx(model.logprob(["my parcel", "", "late refund"]), abs=1e-3)
    record = json.loads(run_lm("score", "--json", "--no-boundaries", "my parcel").stdout)
    assert record["logprob"] == pytest.approx(LanguageModel.default().logprob("my parcel", boundaries=False), abs=1e-3)
    report = json.loads(run_lm("perplexity", "--lm", "lm.arpa", "--json", "my box").stdout)
    assert report["perplexity"] == pytest.approx(model.perplexity("my box"), rel=1e-4)
    assert (report["words"], report["unknown_words"]) == (3, 1)
    assert f"{LanguageModel.default().perplexity(TEXT):.2f}" in run_lm("perplexity", "-i", "corpus.txt").stdout


def test_mixing_with_the_default_helps_on_the_topic(run_lm, tmp_path):
    held_out = ["Where is my parcel?", "It was sent on Monday."]
    (tmp_path / "held.txt").write_text("\n".join(held_out))
    result = run_lm("build", "corpus.txt", "--mix", "default", "--held-out", "held.txt", "-o", "lm.cdbow")
    assert "mixing the new model at 0." in result.stderr
    assert LanguageModel.load(tmp_path / "lm.cdbow").perplexity(held_out) < LanguageModel.default().perplexity(held_out)


def test_mixing_alone(run_lm, tmp_path):
    models = [LanguageModel.build(TEXT[:2]), LanguageModel.build(TEXT[2:])]
    for name, model in zip("ab", models, strict=True):
        model.save(tmp_path / name)
    run_lm("build", "--mix", "a", "--mix", "b", "--weights", "3,1", "-o", "lm.arpa")
    expected = LanguageModel.mix(models, weights=[3, 1]).logprob(TEXT)
    assert LanguageModel.load(tmp_path / "lm.arpa").logprob(TEXT) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("build corpus.txt -o lm --order 6", 2, "order must be"),
        ("build corpus.txt -o lm --min-count two", 2, "list of numbers"),
        ("build corpus.txt -o lm --mix default", 2, "--held-out or --weights"),
        ("build corpus.txt -o lm --mix default --weights 1", 2, "each of the 2 models"),
        ("build corpus.txt -o lm.arpa --compact", 2, "cannot be compact"),
        ("build corpus.txt -o corpus.txt", 2, "is an input"),
        ("build corpus.txt -o missing/lm", 1, "no folder"),
        ("build -o lm", 1, "at least one word"),
        ("score --lm corpus.txt hello", 1, "neither a cdbow language model"),
        ("perplexity", 1, "at least one word"),
    ],
)
def test_faults(run_lm, tmp_path, arguments, status, cause):
    assert cause in run_lm(*arguments.split(), status=status).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["corpus.txt"]
