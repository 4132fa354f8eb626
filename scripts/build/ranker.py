"""Fit a style's networks in turn, each on what those before it give: the detector, first pass, screen and ranker."""

import argparse
from collections.abc import Collection, Sequence

import numpy as np

from cdbow.lattice.slots import Lattice
from cdbow.model.format import DEFAULT_MODEL, save_part
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import describe_fit
from cdbow.scoring.ranker import Ranker, describe_in_message
from cdbow.scoring.reranker import correct_iteratively
from cdbow.scoring.resources import RANKER_VERSION, Resources, Weights
from cdbow.scoring.screen import describe_odds
from scripts.build import networks
from scripts.build.examples import Describe, Examples, detector_examples, slot_examples, word_examples
from scripts.build.fitting import Ranking, Recipe, fit_detector
from scripts.build.lssvm import fit_lssvm
from scripts.build.training_sets import TrainingSet, hard_sets, message_sets, query_sets
from scripts.build.workspace import Workspace

DETECTOR_STEPS = {"message": 10_000, "query": 1200}
WORD = Recipe((64, 32), 3000, real_share=(0.3, 0.4))
RANK = Recipe((128, 48), 8000, real_share=(0.4, 0.6), batch=768, jitter=0.25, decay=0.8)
SCREEN = Recipe((32, 16), 10_000, real_share=(0.3, 0.5), rate=6e-3, decay=0.2, jitter=0.2)
_PLAIN, _PLAIN_SHARE = 0.99, 0.2
_HARD_SHARE = 0.6  # the hard words are no fair sample
QUERY_WORD, QUERY_RANK, QUERY_RERANK = (
    Recipe((64, 32), 1500),
    Recipe((128, 32), 2000, jitter=0.3),
    Recipe((64, 32), 800, jitter=0.3),
)


def fitted(examples: Examples, sets: Sequence[TrainingSet], recipe: Recipe, left_out: Sequence[int] = ()) -> Ranking:
    """The sets numbered in `left_out` are scored, and not learned from."""
    ranking, unused = Ranking(examples, recipe), np.isin(examples.sets, left_out)
    ranking.fit(np.array([each.real for each in sets])[examples.sets], ~unused)
    print(ranking.report(unused.nonzero()[0]) if left_out else f"fitted on {len(unused):,} slots", flush=True)
    return ranking


def fit_bags(
    sets: Sequence[TrainingSet], style: str, recipe: Recipe, hard: Sequence[TrainingSet] = ()
) -> dict[str, np.ndarray]:
    """The detector is spared the `hard` sets, which would teach it that every other word is wrong."""
    weights, sets = fit_detector(list(detector_examples(sets, style)), DETECTOR_STEPS[style]), [*sets, *hard]
    return weights | fitted(word_examples(sets, style, weights), sets, recipe).export("word")


def fit_messages(workspace: Workspace, sets: Sequence[TrainingSet], without: Collection[str] = ()) -> Weights:
    """`without` names groups of features that the screen and the ranker are blind to."""
    hard = hard_sets(workspace)
    weights = workspace.kept("message-bags", lambda: fit_bags(sets, "message", WORD, hard))
    first_hard, sets = len(sets), [*sets, *hard]
    examples = workspace.kept("message-slots", lambda: slot_examples(sets, "message", weights, _describer))
    with_corpus = [number for number, each in enumerate(sets) if each.counts.topic is not None]
    at_a_glance = examples.without("case", "message", "context")._replace(hidden=None)
    screen = fitted(at_a_glance, sets, SCREEN._replace(without=without), left_out=with_corpus)

    # The ranker's steps are best spent where the screen is unsure.
    examples = examples.weighted(np.where(screen.sureness() > _PLAIN, _PLAIN_SHARE, 1))
    examples = examples.weighted(np.where(examples.sets < first_hard, 1, _HARD_SHARE))
    ranking = fitted(examples.without("screen"), sets, RANK._replace(without=without))
    return weights | screen.export("screen") | ranking.export("rank")


def _describer(resources: Resources) -> Describe:
    """For the screen and the ranker at once."""

    def describe(lattice: Lattice) -> tuple[Features, np.ndarray]:
        features, hidden = describe_in_message(lattice, describe_fit(lattice, resources))
        return Features.join(features, describe_odds(lattice)), hidden

    return describe


def fit_queries(sets: Sequence[TrainingSet]) -> Weights:
    def list_describer(resources: Resources) -> Describe:
        ranker = Ranker(resources)
        return lambda lattice: (correct_iteratively(lattice, ranker)[0], None)

    weights, lists = fit_bags(sets, "query", QUERY_WORD), []
    examples = slot_examples(sets, "query", weights, _describer).without("screen")
    # The re-ranker must see the ranker's real mistakes, so each half is ranked by a network fitted on the other.
    for half in (0, 1):
        other = fitted(examples, sets, QUERY_RANK, left_out=range(half, len(sets), 2)).export("rank")
        lists.append(slot_examples(sets[half::2], "query", weights | other, list_describer))
    weights |= fitted(examples, sets, QUERY_RANK).export("rank")
    return weights | fitted(Examples.join(lists), sets, QUERY_RERANK).export("rerank")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("style", choices=["message", "query"])
    workspace, arguments = Workspace.from_arguments(parser)
    networks.use_one_core()
    if (style := arguments.style) == "message":
        sets = workspace.kept("message-sets", lambda: message_sets(workspace))
        weights = fit_messages(workspace, sets)
    else:
        sets = query_sets(workspace)
        weights = fit_queries(sets)
    workspace.counts(style).save(DEFAULT_MODEL / f"{style}-pairs.cdbow", indexed=True)
    weights = {**weights, **fit_lssvm(sets, style, weights)}
    save_part(DEFAULT_MODEL / f"{style}-ranker.cdbow", "ranker", RANKER_VERSION, {}, weights)


if __name__ == "__main__":
    main()
