"""The four methods. Each is a bar for which words get a bag, a way to fill the bags, and a way to score them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.scoring import channel, lssvm, paper
from cdbow.scoring.detector import Detector
from cdbow.scoring.first_pass import FirstPass, MakeBags, bag_maker
from cdbow.scoring.ranker import Ranker
from cdbow.scoring.reranker import Reranker
from cdbow.scoring.resources import Resources

METHODS = ("ranker", "channel", "lssvm", "cdbow")
# The least chance of being wrong at which a word gets a bag. Many slips in queries are real words.
LEAST_CHANCE = {"message": 0.01, "query": 0.001}


class Method(NamedTuple):
    detector: Detector
    make_bags: MakeBags
    scorer: Callable[[Lattice], Scores]

    @classmethod
    def named(cls, name: str, resources: Resources) -> "Method":
        # The paper's formula has no leaning to what was typed, so it would break the words that are right.
        detector = Detector(resources, LEAST_CHANCE[resources.style], doubts_confused=name != "cdbow")
        if name == "cdbow":
            make_bags = bag_maker(resources, paper.PaperBags(resources))
            return cls(detector, make_bags, partial(paper.score, resources))
        scorer: Callable[[Lattice], Scores]
        if name == "ranker":
            scorer = Reranker(resources) if resources.style == "query" else Ranker(resources)
        elif name == "channel":
            scorer = partial(channel.score, resources)
        else:
            scorer = partial(lssvm.score, resources, resources.weights["lssvm"])
        return cls(detector, bag_maker(resources, FirstPass(resources)), scorer)

    def score(self, lattice: Lattice) -> Scores:
        return self.scorer(lattice) if lattice.bags else Scores(lattice, np.zeros(0), np.zeros(0))
