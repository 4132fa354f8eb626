import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import cdbow
from cdbow.app.cli import cli
from cdbow.ranking.forms import Forms
from cdbow.ranking.knowledge import Knowledge, Lessons
from cdbow.ranking.methods import Method
from cdbow.ranking.sheet import Sheet
from cdbow.training.fitting import Recipe
from cdbow.training.pairs import align
from cdbow.training.ranker import Course, fit_ranker
from scripts.build.lssvm import alignments, fit_lssvm
from scripts.build.noise import Noise

ROOT = Path(__file__).parents[2]
PAIRS = ROOT / "corpora/pairs.csv"


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("raw", "clean", "meant"),
    [
        ("idk wat 2 do!", "I don't know what to do.", ["i don't know", "what", "to", "do", "!"]),
        ("my base ball creditcard", "My baseball credit card", ["my", "baseball", "", "credit card"]),
        ("going home um now", "I am going home now", ["going", "home", None, "now"]),
        ("thx, bye", "!", [None, ",", None]),
        ("", "words", []),
    ],
)
def test_alignment(raw, clean, meant):
    assert [reading for _, reading in align(raw, clean)] == meant


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "shop.cdbow"
    assert "distinct rewrites" in run("train", PAIRS, "-o", path).stderr
    return path


@pytest.mark.parametrize("saved", [None, "model-v1.cdbow"])
def test_a_model_learns_the_users_words_and_keeps_ours(default, trained, saved):
    normalizer = cdbow.Normalizer(model=ROOT / "tests/fixtures" / saved if saved else trained)
    text = "thx, is the cod charge on my sku rfndbl"
    assert default.normalize(text).startswith("thanks, is the cod charge")
    assert normalizer.normalize(text) == "thanks, is the cash on delivery charge on my sku refundable"
    assert normalizer.normalize("np i can wait") == "np i can wait" != default.normalize("np i can wait")


def test_evaluate_counts_by_hand(tmp_path):
    (tmp_path / "a.norm").write_text("thx\tthanks\npls\tpls\nqzxv\tquiz\nu\t<skip>\n\nok\tok\ntmrw\ttomorrow\n")
    scores = json.loads(run("evaluate", tmp_path / "a.norm", "--json").stdout)
    assert (scores["tokens"], scores["noisy"]) == (5, 3)
    figures = [scores[name] for name in ("error_reduction", "precision", "recall", "f1")]
    assert figures == pytest.approx([100 / 3, 200 / 3, 200 / 3, 200 / 3])
    assert scores["bag_recall"]["1"] == pytest.approx(200 / 3)
    assert [(m["typed"], m["cause"]) for m in scores["mistakes"]] == [("pls", "broken"), ("qzxv", "missing")]
    assert "error reduction     33.3" in run("evaluate", tmp_path / "a.norm").stdout


def test_evaluate_shows_the_gain_and_signs_each_model(trained):
    before, after = (
        json.loads(run("evaluate", PAIRS, "--json", *extra).stdout) for extra in ([], ["--model", trained])
    )
    assert before["error_reduction"] < 90 < after["error_reduction"]
    assert before["signature"].split(" | ")[1] != after["signature"].split(" | ")[1]


def test_evaluate_scores_an_faq():
    assert "declined" in run("evaluate", ROOT / "corpora/faq-queries.tsv", "--faq", ROOT / "corpora/faq.csv").stdout


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.norm", "u\tyou\nno tab here\n", "line 2: expected a token, a tab"),
        ("a.norm", "", "no pairs"),
        ("a.csv", "raw,clean\nu,you\nthx,\n", "row 3: both the raw and the clean"),
        ("a.csv", "raw,other\nu,you\n", "no clean column"),
    ],
)
def test_a_bad_training_file_is_named_and_nothing_is_written(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(cdbow.CdbowError, match=message):
        run("train", tmp_path / name, "-o", tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_a_single_pair_is_enough(tmp_path):
    (tmp_path / "a.tsv").write_text("the zq is late\tthe parcel is late\n")
    run("train", tmp_path / "a.tsv", "-o", tmp_path / "model")
    assert cdbow.Normalizer(model=tmp_path / "model").normalize("where is my zq") == "where is my parcel"


@pytest.fixture(scope="module")
def knowledge():
    return Knowledge.assemble("message")


def test_the_latent_alignments_all_spell_the_right_text(knowledge):
    message = [("u", "you"), ("need", "need"), ("some", "somebody"), ("body", "")]
    sheet = Sheet([[typed for typed, _ in message]], None, Forms(knowledge, Method.named("lssvm", knowledge).make_bags))
    words = [word for bag in sheet.bags for word in bag.words]
    assert {"you", "somebody"} in [{words[row] for row in rows} for rows in alignments(sheet, 0, message)]
    assert list(alignments(sheet, 0, [("u", "zebra"), *message[1:]])) == []


def test_a_ranker_and_an_lssvm_fitted_on_damaged_text_mend_new_text(knowledge):
    lessons: Lessons = knowledge.lessons
    noise = Noise(lessons, ["okonkwo", "tamsin"], seed=1)
    sentences = (ROOT / "corpora/faq.csv").read_text("utf-8").replace('"', "").splitlines()
    messages = [noise.message(s, manner, trusted=True) for s in sentences for manner in ("clean", "typos", "texting")]
    courses, recipe = [Course(lessons, messages)], Recipe((16,), 300, rate=0.01)
    weights = fit_ranker(courses, "message", dict.fromkeys(["word", "rank", "rerank"], recipe), report=lambda _: None)
    weights |= fit_lssvm(courses, "message", weights)
    fitted = Knowledge("message", lessons, weights)
    for name in ("ranker", "lssvm"):
        method = Method.named(name, fitted)
        sheet = Sheet([["pls", "close", "the", "windw"]], None, Forms(fitted, method.make_bags))
        assert [change.reading for change in method.score(sheet).changes()[0]] == ["please", "window"]
