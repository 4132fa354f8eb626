import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import cdbow
from cdbow.app.cli import cli
from cdbow.lattice.paths import Paths
from cdbow.scoring import lssvm
from cdbow.scoring.methods import Method
from cdbow.scoring.resources import Resources
from cdbow.scoring.steps import Steps
from cdbow.training.labels import read_labels, to_learn
from cdbow.training.pairs import align
from cdbow.training.targets import labelled_lattices
from scripts.build.damaged import DamagedText
from scripts.build.lssvm import alignments, fit_lssvm
from scripts.build.training_sets import TrainingSet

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
        ("a.txt", "{u>you}\nsee {u you}\n", "line 2: a label is written"),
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


def test_labels_in_braces_are_read_token_by_token():
    line = "If {U>you} {wanna>wanna|want to} see {some thing>something}, {zxq>*} {goin>going}' {no1>no 1}/2"
    (message,) = read_labels([line, ""], "labels")
    assert message == [
        *(("If", ("if",)), ("U", ("you",)), ("wanna", ("wanna", "want to")), ("see", ("see",))),
        *(("some", ("something",)), ("thing", ("",)), (",", (",",)), ("zxq", ()), ("goin'", ("going",)), ("no1/2", ())),
    ]
    assert [meant for _, meant in to_learn(message)][:6] == ["if", "you", None, "see", "something", ""]


def test_train_and_evaluate_read_labels_in_braces(tmp_path):
    (tmp_path / "a.txt").write_text("my {zq>parcel} is late\n{thx>thanks}, i {wanna>wanna|want to} go {qq>*}\n")
    before = json.loads(run("evaluate", tmp_path / "a.txt", "--json").stdout)
    assert (before["tokens"], before["noisy"], before["error_reduction"]) == (9, 2, 50)
    run("train", tmp_path / "a.txt", "-o", tmp_path / "model")
    after = json.loads(run("evaluate", tmp_path / "a.txt", "--json", "--model", tmp_path / "model").stdout)
    assert after["error_reduction"] == 100


@pytest.fixture(scope="module")
def resources():
    return Resources.assemble("message")


def test_the_latent_alignments_all_spell_the_right_text(resources):
    message = [("u", "you"), ("need", "need"), ("some", "somebody"), ("body", "")]
    ((lattice, *_),) = labelled_lattices(Steps(resources, Method.named("lssvm", resources)), [message])
    words = [word for bag in lattice.bags for word in bag.words]
    assert {"you", "somebody"} in [{words[row] for row in rows} for rows in alignments(lattice, 0, message)]
    assert list(alignments(lattice, 0, [("u", "zebra"), *message[1:]])) == []


def test_damaged_text_keeps_its_answers_and_teaches_the_lssvm(resources):
    damaged = DamagedText(resources.counts, seed=1)
    lines = ["We open at nine and close the window at five.", "Please bring your receipt to the counter."] * 40
    messages = [damaged.message(line, "tatoeba", {"typos": 1, "texting": 1}) for line in lines]
    assert sum(typed.lower() != meant for message in messages for typed, meant in message) > 50
    for line, message in zip(lines, messages, strict=True):
        assert " ".join(meant for _, meant in message if meant and meant != ".") in line.lower()

    fitted = fit_lssvm([TrainingSet(resources.counts, messages, True)], "message", resources.weights)
    assert fitted["lssvm"].tolist() != lssvm.channel_weights().tolist()
    taught = Resources("message", resources.counts, {**resources.weights, **fitted})
    steps = Steps(taught, Method.named("lssvm", taught))
    ((lattice, *_),) = labelled_lattices(steps, [[(word, None) for word in "pls close the windw".split()]])
    assert [reading for _, _, reading in next(Paths(steps.scores(lattice)).best()).changes] == ["please", "window"]
