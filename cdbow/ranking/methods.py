"""The four methods, each a way to fill bags and a way to score a sheet."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cdbow.candidates.pool import Request
from cdbow.ranking import channel, lssvm, paper
from cdbow.ranking.bags import Bag, BagMaker
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.ranker import Ranker
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.temper import TEMPERS

METHODS = ("ranker", "channel", "lssvm", "cdbow")


class Method(NamedTuple):
    make_bags: Callable[[Sequence[Request]], list[Bag | None]]
    scorer: Callable[[Sheet], Scores]

    @classmethod
    def named(cls, name: str, knowledge: Knowledge) -> "Method":
        if name == "cdbow":
            return cls(paper.PaperBags(knowledge).make, paper.score)
        make_bags = BagMaker(knowledge).make
        if name == "ranker":
            return cls(make_bags, Ranker(knowledge.weights, TEMPERS[knowledge.style]))
        return cls(make_bags, channel.score if name == "channel" else partial(lssvm.score, knowledge.weights["lssvm"]))

    def score(self, sheet: Sheet) -> Scores:
        return self.scorer(sheet) if sheet.bags else Scores(sheet, np.zeros(0), np.zeros(0))
