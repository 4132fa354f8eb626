"""Fit a style's networks in turn, each on what those before it give: the detector, the first pass and the ranker.

The message style goes on fitting the context model along with its ranker. The query style takes it as pretrained.
"""

import argparse
import functools
from collections.abc import Callable, Sequence

import numpy as np

from cdbow.lattice.slots import Lattice
from cdbow.model.format import DEFAULT_MODEL, load_part, save_part
from cdbow.scoring.context_model import ContextModel
from cdbow.scoring.features import Features
from cdbow.scoring.ranker import Ranker, describe_readings
from cdbow.scoring.reranker import correct_iteratively
from cdbow.scoring.resources import RANKER_VERSION, Resources, Weights
from scripts.build import networks
from scripts.build.examples import Examples, detector_examples, slot_examples, word_examples
from scripts.build.fitting import Ranking, Recipe, fit_detector
from scripts.build.lssvm import fit_lssvm
from scripts.build.training_sets import TrainingSet, message_sets, query_sets
from scripts.build.workspace import Workspace

DETECTOR_STEPS = {"message": 6000, "query": 1200}
WORD = Recipe((64, 32), 3000, real_share=(0.3, 0.4))
RANK = Recipe((128, 48), 4500, real_share=(0.25, 0.6), batch=768, jitter=0.55, decay=0.8)
QUERY_WORD, QUERY_RANK, QUERY_RERANK = (
    Recipe((64, 32), 1500),
    Recipe((128, 32), 2000, jitter=0.3),
    Recipe((64, 32), 800, jitter=0.3),
)


def fitted(
    examples: Examples,
    sets: Sequence[TrainingSet],
    recipe: Recipe,
    context: networks.ContextModel | None = None,
    left_out: Sequence[int] = (),
) -> Ranking:
    """The sets numbered in `left_out` are scored, and not learned from."""
    ranking, unused = Ranking(examples, recipe, context), np.isin(examples.sets, left_out)
    ranking.fit(np.array([each.real for each in sets])[examples.sets], ~unused)
    print(ranking.report(unused.nonzero()[0]) if left_out else f"fitted on {len(unused):,} slots", flush=True)
    return ranking


def pretrained(workspace: Workspace) -> dict[str, np.ndarray]:
    return load_part(workspace.folder / "pretrained.cdbow", "ranker", 1).arrays


def fit_bags(sets: Sequence[TrainingSet], style: str, recipe: Recipe) -> dict[str, np.ndarray]:
    weights = fit_detector(list(detector_examples(sets, style)), DETECTOR_STEPS[style])
    return weights | fitted(word_examples(sets, style, weights), sets, recipe).export("word")


def fit_messages(workspace: Workspace, sets: Sequence[TrainingSet], recipe: Recipe) -> Weights:
    weights = workspace.kept("message-bags", lambda: fit_bags(sets, "message", WORD))
    context = networks.ContextModel()
    networks.restore(context, "context", pretrained(workspace))
    ranking = fitted(message_examples(workspace, sets, weights), sets, recipe, context)
    return weights | ranking.export("rank") | networks.export(context, "context")


def message_examples(workspace: Workspace, sets: Sequence[TrainingSet], weights: Weights) -> Examples:
    def describer(resources: Resources) -> Callable[[Lattice], Features]:
        return functools.partial(describe_readings, resources=resources)

    return workspace.kept(
        "message-slots", lambda: slot_examples(sets, "message", weights, describer, with_windows=True)
    )


def fit_queries(workspace: Workspace, sets: Sequence[TrainingSet]) -> Weights:
    def describer(resources: Resources) -> Callable[[Lattice], Features]:
        read = ContextModel(resources.weights, resources.vectors)
        return lambda lattice: Features.join(describe_readings(lattice, resources), read(lattice))

    def list_describer(resources: Resources) -> Callable[[Lattice], Features]:
        ranker = Ranker(resources)
        return lambda lattice: correct_iteratively(lattice, ranker)[0]

    weights = fit_bags(sets, "query", QUERY_WORD) | pretrained(workspace)
    examples, lists = slot_examples(sets, "query", weights, describer), []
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
        weights = fit_messages(workspace, sets, RANK)
    else:
        sets = query_sets(workspace)
        weights = fit_queries(workspace, sets)
    workspace.counts(style).save(DEFAULT_MODEL / f"{style}-pairs.cdbow", indexed=True)
    weights = {**weights, **fit_lssvm(sets, style, weights)}
    save_part(DEFAULT_MODEL / f"{style}-ranker.cdbow", "ranker", RANKER_VERSION, {}, weights)


if __name__ == "__main__":
    main()
