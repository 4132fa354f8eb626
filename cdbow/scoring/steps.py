"""The three steps that lead from messages to scores. Normalizing and training take the same ones."""

from collections.abc import Sequence

from cdbow.candidates.cache import Cache
from cdbow.candidates.words import Words
from cdbow.lattice import settled
from cdbow.lattice.batch import Batch, Tokens
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice, open_slots
from cdbow.overrides import Overrides
from cdbow.scoring.methods import Method
from cdbow.scoring.resources import Resources


class Steps:
    def __init__(
        self, resources: Resources, method: Method, overrides: Overrides | None = None, expand_hashtags: bool = False
    ) -> None:
        self.resources, self._method = resources, method
        self._overrides, self._expand_hashtags = overrides or Overrides(), expand_hashtags
        self.words = Words(resources.sources, resources.vectors, method.stored_infos)
        self._bags = Cache(method.make_bags, method.stored_bags)

    def tokens(self, messages: Sequence[Tokens]) -> Batch:
        """Look up what is known of each token alone."""
        return Batch.of(messages, self.words)

    def bags(self, batch: Batch) -> Lattice:
        """Set aside what is settled, find the words that may be wrong, and give each a bag of readings."""
        decided = settled.as_notation(batch, self.resources.style)
        if self._expand_hashtags:
            decided |= settled.as_hashtags(batch, self._overrides, self._bags.get)
        decided = settled.by_user(batch, self._overrides, decided)
        error_odds = self._method.detector.error_odds(batch)
        suspects = self._method.detector.suspects(batch, error_odds)
        return open_slots(batch, decided, error_odds, suspects, self.resources.sources, self._bags.get)

    def scores(self, lattice: Lattice) -> Scores:
        """Weigh each reading in its message."""
        return self._method.score(lattice)
