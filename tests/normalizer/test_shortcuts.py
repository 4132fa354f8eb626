"""What is done for speed alone must give what the long way gives."""

import random
import shutil

import numpy as np
import pytest

from cdbow.candidates.bags import ROW, features_of
from cdbow.candidates.common import PATH, VERSION, CommonWords
from cdbow.candidates.words import Words
from cdbow.model import dictionaries
from cdbow.model.format import load_part
from cdbow.scoring.first_pass import FirstPass, bag_maker
from cdbow.scoring.fit_features import describe_fit
from cdbow.scoring.methods import Method
from cdbow.scoring.ranker import Ranker
from cdbow.scoring.resources import Resources
from cdbow.scoring.steps import Steps
from cdbow.text import read

REBUILD = "run `python -m scripts.build.common_words`"
MESSAGES = [
    "ur parcl wil b dlvrd 2 ur hse b4 5",
    "",
    "Their is some thing wrng wit my pass word, Ty",
    "i dont no if its 2 late 4 u",
    "",
]


def figures(bag):
    return [*features_of([bag]).ravel(), *np.frombuffer(bag.rows, ROW)["prior"], bag.change_odds]


def test_the_common_words_are_up_to_date():
    assert Resources.assemble("message").common_words(), REBUILD


def test_stored_tokens_are_as_worked_out():
    resources, stored = Resources.assemble("message"), CommonWords.default().infos
    tokens = ["zorblat", *random.Random(0).sample(list(stored.numbers), 2000), "@ann", "zorblat"]
    read_out, worked_out = (Words(resources.sources, resources.vectors, s).of(tokens) for s in (stored, None))
    assert read_out.tobytes() == worked_out.tobytes(), REBUILD


@pytest.mark.parametrize("expand_acronyms", [True, False])
def test_stored_bags_are_as_worked_out(expand_acronyms):
    resources = Resources.assemble("message", expand_acronyms=expand_acronyms)
    numbers, stored = Method.named("ranker", resources).stored_bags
    assert ("idk" in numbers) == expand_acronyms
    words = random.Random(0).sample(list(numbers), 1000) + [w for w in resources.dictionaries.acronyms if w in numbers]
    same = 0
    for word, made in zip(words, bag_maker(resources, FirstPass(resources))(words), strict=True):
        bag = stored(word, numbers[word])
        if not (bag and made):
            same += bag is made
        elif (bag.words, bag.feature_names, bag.best_change) == (made.words, made.feature_names, made.best_change):
            same += np.allclose(figures(bag), figures(made), atol=0.05)
    # Another processor may round a logarithm the other way, and so tip a reading over a bar.
    assert same > 0.995 * len(words), REBUILD


def test_an_edit_to_a_dictionary_sets_the_common_words_aside(tmp_path, monkeypatch):
    folder = shutil.copytree(dictionaries.FOLDER, tmp_path / "dictionaries")
    monkeypatch.setattr(dictionaries, "FOLDER", folder)
    part, slang = load_part(PATH, "common words", VERSION), folder / "slang.tsv"
    slang.write_bytes(slang.read_bytes().replace(b"\r", b"").replace(b"\n", b"\r\n"))
    assert CommonWords(part).is_current
    slang.write_bytes(slang.read_bytes() + b"zrb\tzebra\tshortening\talways\n")
    edited = CommonWords(part)
    monkeypatch.setattr(CommonWords, "default", lambda: edited)
    assert Resources.assemble("message").common_words() is None


def test_a_corpus_or_another_style_sets_them_aside():
    assert Resources.assemble("message", corpus=["where is my parcel"]).common_words() is None
    assert Resources.assemble("query").common_words() is None


def test_a_slot_is_ranked_alone_as_among_all():
    resources = Resources.assemble("message")
    steps, ranker = Steps(resources, Method.named("ranker", resources)), Ranker(resources)
    lattice = steps.bags(steps.tokens(list(map(read, MESSAGES))))
    readings = describe_fit(lattice, resources)
    among_all = ranker.rank(lattice, readings)[1]
    assert len(lattice.bags) > 12 and lattice.spans.max() == 2
    for slot in range(len(lattice.bags)):
        alone, rows = lattice.only(np.array([slot]))
        assert ranker.rank(alone, readings.take(rows))[1].tolist() == among_all[rows].tolist()


@pytest.mark.parametrize(("text", "doubtful"), [("pls pm me tmrw", ["pm"]), ("pls call me Tmrw", ["tmrw"])])
def test_the_screen_passes_on_only_doubtful_words_and_changes_to_a_capital(monkeypatch, text, doubtful):
    resources, ranked, rank = Resources.assemble("message"), [], Ranker.rank

    def noted(self, lattice, readings):
        ranked.extend(bag.words[0] for bag in lattice.bags)
        return rank(self, lattice, readings)

    monkeypatch.setattr(Ranker, "rank", noted)
    steps = Steps(resources, Method.named("ranker", resources))
    steps.scores(steps.bags(steps.tokens([read(text)])))
    assert ranked == doubtful
