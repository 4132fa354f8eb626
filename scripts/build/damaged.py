"""The mix of damaged text that the networks learn from."""

from collections.abc import Iterator, Mapping, Sequence

from cdbow.scoring.pair_counts import PairCounts
from cdbow.training.pairs import Message
from scripts.build.labeller import Labeller
from scripts.build.noise import MANNERS, Noise
from scripts.build.texts import NOISY
from scripts.build.written import as_typed, foreign_frequencies

# These have noise of their own.
_NOISY_MANNERS = {"clean": 40, "usual": 15, "typos": 20, "texting": 18, "shorthand": 7}
_WRITTEN_MANNERS = {"clean": 70, "usual": 15, "texting": 15}
_WRITTEN_SHARE, _FOREIGN_SHARE = 0.03, 0.025


class DamagedText:
    def __init__(self, counts: PairCounts, seed: int) -> None:
        self.noise, self.labeller = Noise(counts, seed), Labeller(counts.rewrites)

    def messages(self, lines: Mapping[str, Sequence[str]], times: Mapping[str, float]) -> Iterator[Message]:
        """Each text so many `times` over, with written lines and other languages, in no order."""
        rng, written = self.noise.random, self.noise.written
        drawn = [
            (source, line)
            for source, share in times.items()
            for line in [*lines[source]] * int(share) + rng.sample(lines[source], int(share % 1 * len(lines[source])))
        ]
        foreign = list(written.foreign(int(len(drawn) * _FOREIGN_SHARE), foreign_frequencies()))
        rng.shuffle(drawn)
        for source, line in drawn:
            yield self.message(line, source)
            if rng.random() < _WRITTEN_SHARE:
                yield self.noise.message(as_typed(written.line()), _WRITTEN_MANNERS)
            if rng.random() < _FOREIGN_SHARE:
                yield rng.choice(foreign)

    def message(self, line: str, source: str, manners: Mapping[str, int] | None = None) -> Message:
        noisy = source in NOISY
        message = self.labeller.label(line, noisy=noisy)
        if not noisy and (self.noise.random.random() < 0.3 or "<unk>" in line):
            message = self.noise.with_look_alikes(message)
        return self.noise.message(message, manners or (_NOISY_MANNERS if noisy else MANNERS))
