"""The four methods. Each is a bar for which words get a bag, a way to fill the bags, and a way to score them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cdbow.candidates.bags import Bag
from cdbow.candidates.cache import Stored
from cdbow.candidates.words import StoredWords
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.scoring import channel, lssvm, paper
from cdbow.scoring.detector import Detector
from cdbow.scoring.first_pass import FirstPass, MakeBags, bag_maker
from cdbow.scoring.ranker import Ranker
from cdbow.scoring.reranker import Reranker
from cdbow.scoring.resources import Resources
from cdbow.scoring.screen import Screen

METHODS = ("ranker", "channel", "lssvm", "cdbow")


class Method(NamedTuple):
    detector: Detector
    make_bags: MakeBags
    scorer: Callable[[Lattice], Scores]
    stored_bags: Stored[str, Bag | None] | None = None
    stored_infos: StoredWords | None = None

    @classmethod
    def named(cls, name: str, resources: Resources) -> "Method":
        # The paper's formula has no leaning to what was typed, so it would break the words that are right.
        detector = Detector(resources, doubts_confused=name != "cdbow")
        if name == "cdbow":
            make_bags = bag_maker(resources, paper.PaperBags(resources))
            return cls(detector, make_bags, partial(paper.score, resources))
        scorer: Callable[[Lattice], Scores]
        if name == "ranker" and resources.style == "query":
            scorer = Reranker(resources)
        elif name == "ranker":  # the screen knows too little of a corpus to judge by it
            scorer = Screen(resources) if resources.topic is None else Ranker(resources)
        elif name == "channel":
            scorer = partial(channel.score, resources)
        else:
            scorer = partial(lssvm.score, resources, resources.weights["lssvm"])
        make_bags = bag_maker(resources, FirstPass(resources))
        if (common := resources.common_words()) is None:
            return cls(detector, make_bags, scorer)
        stored = common.bags if resources.sources.spell_out == "all" else common.bags_without_initials
        return cls(detector, make_bags, scorer, stored, common.infos)

    def score(self, lattice: Lattice) -> Scores:
        return self.scorer(lattice) if lattice.bags else Scores(lattice, np.zeros(0), np.zeros(0))
