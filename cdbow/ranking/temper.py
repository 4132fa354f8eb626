"""The few settings of the ranker that are chosen on the dev sets, and not learned."""

from typing import NamedTuple

import numpy as np

from cdbow.ranking.bags import is_unstretched
from cdbow.ranking.context_features import FIT_NAMES
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN

_TOTAL = FIT_NAMES.index("language total")
_MAX_MISFIT, _FAR_BETTER = 4, 2  # nats


class Temper(NamedTuple):
    # The networks learn from real pairs and from text that we damaged, and are told which is which. A tweet is full
    # of names and its labels are lenient; other messages lie between the two. This is what they are told in use:
    # of a message with a mention, hashtag or link, and of one without.
    synthetic: tuple[float, float]
    # The rest are log odds.
    unstretching: float = 0  # for a common word typed with a letter held down, which labellers often let pass
    misfit: float = 0  # against changing a real word, for each nat by which the reading fits its neighbours worse
    letters: float = 0  # for reading out a lone letter or digit, for each nat by which that fits far better
    rivals: float = 0  # among the readings that change a word, for each nat of fit
    near_tie: float = 0  # qSpell's last rule: against a reading that differs only in spaces or a plural

    def apply(self, sheet: Sheet, fit: np.ndarray, logprobs: np.ndarray) -> np.ndarray:
        slots, features = sheet.slots, sheet.rows["features"]
        better = fit[:, _TOTAL] - features[:, COLUMN["frequency gain"]]
        worse = np.minimum(np.maximum(-better, 0), _MAX_MISFIT)
        worse *= features[:, COLUMN["frequency typed_standard"]] * (sheet.spans == 1)[sheet.slots.owners]
        leanings = np.float32(self.unstretching) * is_unstretched(features) - np.float32(self.misfit) * worse
        lone = (features[:, COLUMN["surface typed_length"]] == 1) * features[:, COLUMN["dictionary often"]]
        leanings += np.float32(self.letters) * lone * np.maximum(better - _FAR_BETTER, 0)
        if self.near_tie:
            bare = ([word.replace(" ", "").rstrip("s") for word in bag.words] for bag in sheet.bags)
            leanings -= np.float32(self.near_tie) * np.array([word == words[0] for words in bare for word in words])
        # The rivals trade probability among themselves, and leave that of the typed word as it was.
        changes = logprobs + leanings
        changes[slots.starts] = -99
        mass = np.log(slots.sum(np.exp(changes)) + np.float32(1e-30))[slots.owners]
        changes = slots.log_softmax(changes + np.float32(self.rivals) * better) + mass
        changes[slots.starts] = logprobs[slots.starts]
        return slots.log_softmax(changes)


TEMPERS = {
    "message": Temper((0.2, 0.5), unstretching=1.5, misfit=1.0, letters=0.5, rivals=0.2),
    "query": Temper((0.0, 0.0), near_tie=0.1),
}
