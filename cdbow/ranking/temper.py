"""The few settings of the ranker that are chosen on the dev sets, and not learned."""

from typing import NamedTuple

import numpy as np

from cdbow.lm.lattice import START_KEY
from cdbow.ranking.bags import is_unstretched
from cdbow.ranking.context_features import FIT_NAMES
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN
from cdbow.text.case import Case

_TOTAL = FIT_NAMES.index("language total")
_MAX_MISFIT, _FAR_BETTER = 4, 2  # nats


class Temper(NamedTuple):
    # The networks learn from real pairs and from text that we damaged, and are told which is which. A tweet is full
    # of names and its labels are lenient; other messages lie between the two. This is what they are told in use:
    # of a message with a mention, hashtag or link, and of one without.
    synthetic: tuple[float, float]
    # The rest are log odds. A reading's fit is how well its neighbours suit it, beside the typed word, in nats.
    plain_noise: float = 0  # for a reading that is always meant, or a word with a letter held down
    misfit: float = 0  # against changing a real word, for each nat of bad fit
    edited: float = 0  # against changing a real word or a name, in a message with capitals and no other noise
    names: float = 0  # against a name that is not in the corpus: what was typed may be another
    letters: float = 0  # for reading out a lone letter or digit, for each nat of very good fit
    rivals: float = 0  # among the readings that change a word, for each nat of fit
    near_tie: float = 0  # qSpell's last rule: against a reading that differs only in spaces or a plural

    def apply(self, sheet: Sheet, fit: np.ndarray, logprobs: np.ndarray) -> np.ndarray:
        slots = sheet.slots
        better = fit[:, _TOTAL] - sheet.rows["features"][:, COLUMN["frequency gain"]]
        changes = logprobs + self._leanings(sheet, better)
        changes[slots.starts] = -99
        # The rivals trade probability among themselves, and leave that of the typed word as it was.
        mass = np.log(slots.sum(np.exp(changes)) + np.float32(1e-30))[slots.owners]
        changes = slots.log_softmax(changes + self.rivals * better) + mass
        changes[slots.starts] = logprobs[slots.starts]
        return slots.log_softmax(changes)

    def _leanings(self, sheet: Sheet, better: np.ndarray) -> np.ndarray:
        features, owners = sheet.rows["features"], sheet.slots.owners

        def column(name: str) -> np.ndarray:
            return features[:, COLUMN[name]]

        real = column("frequency typed_standard") * (column("surface phrase") == 0)
        lone = (column("surface typed_length") == 1) * column("dictionary often")
        is_edited, is_name = _looks_edited(sheet)[:, owners]
        leanings = self.plain_noise * np.maximum(column("dictionary always"), is_unstretched(features)) * ~is_name
        leanings -= self.misfit * real * np.minimum(np.maximum(-better, 0), _MAX_MISFIT)
        leanings -= self.edited * np.maximum(real, is_name) * is_edited
        leanings -= (
            self.names
            * (column("frequency title_share") > 0.7)
            * (column("corpus count") + column("source slang") == 0)
        )
        leanings += self.letters * lone * np.maximum(better - _FAR_BETTER, 0)
        if self.near_tie:
            bare = ([word.replace(" ", "").rstrip("s") for word in bag.words] for bag in sheet.bags)
            leanings -= self.near_tie * np.array([word == words[0] for words in bare for word in words], np.float32)
        return leanings


def _looks_edited(sheet: Sheet) -> np.ndarray:
    """For each slot, whether its message does, and whether it is capitalised inside a sentence."""
    records, at = sheet.records, sheet.positions
    title, owners = records["case"] == Case.TITLE, sheet.owners[at]
    noise = records["doubt"] * records["unknown"]
    edited = (sheet.per_message(records["case"])[owners] > 0) & (sheet.per_message(noise)[owners] - noise[at] < 0.5)
    return np.array([edited, title[at] & (sheet.last[sheet.places[at] - 1] != START_KEY)])


TEMPERS = {
    "message": Temper((0.2, 0.5), plain_noise=1.0, misfit=1.0, edited=1.5, names=2.0, letters=1.0, rivals=0.2),
    "query": Temper((0.0, 0.0), near_tie=0.1),
}
