import itertools
import math
import random

import numpy as np
import pytest

import cdbow
from cdbow.errors import ModelError
from cdbow.lattice.search import Edge, Graph
from cdbow.lm.keys import START_KEY
from cdbow.model.exact import on_grid
from cdbow.model.format import unpack_strings
from cdbow.model.ragged import Ragged
from cdbow.scoring.error_model import CHANNELS, EDIT_KINDS, ErrorModel, fit_rules
from cdbow.scoring.features import Features
from cdbow.scoring.network import Network
from cdbow.scoring.resources import default_parts


def language(trigrams):
    return -((trigrams % np.uint64(1000)).astype(float) @ [0.37, 1.91, 3.3]) % 5


def brute_force(edges, length, place=0, history=(0, START_KEY)):
    if place == length:
        yield 0.0, []
    for edge in (edge for edge in edges if edge.start == place):
        step = edge.weight + language(np.array([(*history, edge.first)], np.uint64))[0]
        after = (history[1] if edge.first == edge.last else edge.first, edge.last)
        for score, rest in brute_force(edges, length, edge.end, after):
            yield step + score, [edge, *rest]


@pytest.mark.parametrize("seed", range(25))
def test_the_search_equals_brute_force(seed):
    rng = random.Random(seed)
    length, edges = rng.randint(1, 5), []
    for start, span in itertools.product(range(length), (1, 1, 1, 2, 3)):
        if start + span <= length and (span == 1 or rng.random() < 0.4):
            first = rng.randint(1, 4)
            edges.append(Edge(start, start + span, rng.gauss(0, 2), len(edges), first, rng.choice([first, first, 9])))
    paths = sorted(brute_force(edges, length), key=lambda path: -path[0])
    lattice = Graph(edges, language)
    assert [path.edges for path in lattice.best(7)] == [path for _, path in paths[:7]]
    assert [path.score for path in lattice.best(7)] == pytest.approx([score for score, _ in paths[:7]])
    total = sum(math.exp(score) for score, _ in paths)
    shares = [sum(math.exp(score) for score, path in paths if edge in path) / total for edge in lattice.edges]
    assert lattice.posteriors() == (pytest.approx(shares), pytest.approx(math.log(total)))


def test_the_error_model_learns_substring_rules_and_their_places():
    pairs = [("fone", "phone"), ("foto", "photo"), ("fysics", "physics"), ("goin", "going"), ("bein", "being")]
    rules = fit_rules(pairs)
    assert ("ph", "f", pytest.approx(math.log(3 / (3 + 6)))) in list(rules.spelled())
    typed, meant = ["farm", "xarm", "seein", "ate", "same"], ["pharm", "pharm", "seeing", "gate", "same"]
    learned, unseen, at_end, elsewhere, same = ErrorModel({CHANNELS[0]: rules}).describe(typed, meant)[:, 0]
    assert same == 0 and learned > unseen + 10 and at_end > elsewhere


@pytest.mark.parametrize(
    ("typed", "meant", "kinds"),
    [
        ("txt", "text", {"dropped_vowels": 1, "runs": 1}),
        ("helo", "hello", {"dropped_doubles": 1, "runs": 1}),
        ("dont", "don't", {"dropped_apostrophes": 1, "runs": 1}),
        ("heyy", "hey", {"added_repeats": 1, "runs": 1}),
        ("wprd", "word", {"neighbouring_keys": 1, "runs": 1}),
        ("vudeo", "videos", {"swapped_vowels": 1, "dropped_consonants": 1, "runs": 2}),
    ],
)
def test_kinds_of_edit(typed, meant, kinds):
    (row,) = ErrorModel({}).describe([typed], [meant])[:, len(CHANNELS) :]
    assert {name: count for name, count in zip(EDIT_KINDS, row, strict=True) if count} == kinds


def test_the_papers_formula_by_hand():
    normalizer = cdbow.Normalizer(method="cdbow", corpus=["big cat naps", "the cut heals", "the cut heals"])
    first, second = normalizer.bags(["big", "cxt", "naps"], top=2)[1]
    # `cut` is commoner, but shares a sentence with neither of the two other bags, and is pruned.
    assert (first.word, first.context) == ("cat", 1.0)
    assert second.score < first.score / 100
    # With no other bag only the ranks count: `cat` is first, fourth and first, and `cut` second in all three.
    alone = {candidate.word: candidate.score for candidate in normalizer.bags(["catz"])[0]}
    assert alone["cat"] / alone["cut"] == pytest.approx(
        (0.4285 + 0.2857 / 4 + 0.2857) / (0.4285 / 2 + 0.2857 / 2 + 0.2857 / 2), rel=0.001
    )


def test_ragged_runs():
    bags, values = Ragged([2, 3, 1]), np.array([1.0, 1.0, 0.0, 5.0, 2.0, -1.0])
    assert bags.argmax(values).tolist() == [0, 3, 5]
    assert bags.ranks(values).tolist() == [1, 2, 3, 1, 2, 1]
    assert bags.sum(np.exp(bags.log_softmax(values))) == pytest.approx([1, 1, 1])
    assert bags.select(np.array([2, 0]))[1].tolist() == [5, 0, 1]


def test_a_network_scores_a_row_the_same_in_any_batch_and_refuses_other_features():
    weights = default_parts("message")[1]
    network, names = Network(weights, "rank"), tuple(unpack_strings(weights["rank.inputs"]))
    noise = np.random.default_rng(0).standard_normal((1000, len(names)))
    features = Features(names, noise.astype(np.float32))
    scores = network(features)
    assert scores.std() > 0.1
    assert scores[:50].tolist() == [network(features.take([row]))[0] for row in range(50)]
    with pytest.raises(ModelError, match="fitted on other features"):
        network(Features(names[::-1], features.values))


def test_the_grid():
    assert on_grid(np.array([0.26, -1.13, 100.4], np.float32), 4).tolist() == [0.25, -1.25, 100.5]
