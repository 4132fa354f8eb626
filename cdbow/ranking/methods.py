"""The four methods, each a way to fill bags and a way to score a sheet."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.candidates.pool import Request
from cdbow.ranking import channel, paper
from cdbow.ranking.bags import Bag, BagMaker
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.ranker import Ranker
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet

METHODS = ("ranker", "channel", "lssvm", "cdbow")


class Method(NamedTuple):
    make_bags: Callable[[Sequence[Request]], list[Bag | None]]
    scorer: Callable[[Sheet], Scores]

    @classmethod
    def named(cls, name: str, knowledge: Knowledge) -> "Method":
        if name == "cdbow":
            return cls(paper.PaperBags(knowledge).make, paper.score)
        return cls(BagMaker(knowledge).make, channel.score if name == "channel" else Ranker(knowledge.weights))

    def score(self, sheet: Sheet) -> Scores:
        return self.scorer(sheet) if sheet.bags else Scores(sheet, np.zeros(0), np.zeros(0))
