"""Fit the detector, and fit a ranking network so that a softmax over each bag gives the right reading."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cdbow.model.format import pack_strings
from cdbow.model.ragged import Ragged
from cdbow.scoring.ranker import STATE
from cdbow.scoring.token_vectors import STEPS
from scripts.build.examples import Examples, Tokens
from scripts.build.networks import Detector, Network, Schedule, export, in_half

_ROW_BLOCK = 512  # rows are padded to a multiple of this: each new shape is compiled anew


class Recipe(NamedTuple):
    widths: tuple[int, int]
    steps: int
    real_share: tuple[float, float] = (1.0, 1.0)  # of each batch, at the start and at the end
    batch: int = 512
    rate: float = 3e-3
    decay: float = 0.1
    jitter: float = 0.15  # noise on the inputs, in standard deviations, against learning the real words by heart
    dropout: float = 0.2  # of the context model's hidden layer
    without: Collection[str] = ()  # groups of features that the network is blind to, to see what they add


def fit_detector(batches: Sequence[Tokens], steps: int) -> dict[str, np.ndarray]:
    """Each step takes a real batch and two others. A miss costs more than a false alarm, but the bar sees to that."""
    rng, detector = np.random.default_rng(0), Detector()
    real = [batch for batch in batches if batch.real]
    others = [batch for batch in batches if not batch.real] or real
    schedule = Schedule([torch.optim.AdamW(detector.parameters(), 6e-3, weight_decay=0.05)], steps)

    def loss(batch: Tokens) -> Tensor:
        odds = detector(torch.tensor(batch.vectors) / STEPS, torch.tensor(batch.surprises), torch.tensor(batch.owners))
        wrong = torch.tensor(batch.wrong).float()
        return functional.binary_cross_entropy_with_logits(odds, wrong.clamp(0), (wrong >= 0).float())

    for _ in range(steps):
        drawn = (group[rng.integers(len(group))] for group in (real, others, others))
        schedule.step(torch.stack(list(map(loss, drawn))).mean())
    return export(detector, "detector")


class Ranking(nn.Module):
    """A network over a table of examples. If they have the context model's hidden layer, it learns to read that too."""

    def __init__(self, examples: Examples, recipe: Recipe) -> None:
        super().__init__()
        self.examples, self.recipe, self.slots = examples, recipe, Ragged(examples.sizes)
        self.state = None if examples.hidden is None else nn.Linear(examples.hidden.shape[1], len(STATE))
        self.names = examples.names + (STATE if self.state else ())
        sample = examples.features[:: max(len(examples.features) // 100_000, 1)].astype(np.float32)
        self.network = Network(np.pad(sample, ((0, 0), (0, len(self.names) - len(examples.names)))), recipe.widths)
        self.network.scale[[name.split()[0] in recipe.without for name in self.names]] = 0
        noisy = torch.tensor([not name.startswith("context") for name in self.names]) & (self.network.scale > 0)
        self._jitter = torch.randn(2**16, len(self.names)) * recipe.jitter * noisy

    def logprobs(self, drawn: np.ndarray) -> tuple[Tensor, Ragged, np.ndarray]:
        """For the rows of some slots; and those slots and rows."""
        slots, rows = self.slots.select(drawn)
        features, owners = torch.tensor(self.examples.features[rows]).float(), torch.tensor(slots.owners)
        with in_half():
            if self.state and self.examples.hidden is not None:
                hidden = torch.tensor(self.examples.hidden[drawn]).float()
                state = self.state(functional.dropout(hidden, self.recipe.dropout, self.training))
                features = torch.cat([features, state.float().index_select(0, owners)], 1)
            features = functional.pad(features, (0, 0, 0, -len(rows) % _ROW_BLOCK))
            start = int(torch.randint(max(len(self._jitter) - len(features), 1), ()))
            scores = self.network(features, self._jitter[start : start + len(features)] if self.training else 0.0)
        scores = scores[: len(rows)] - torch.tensor(slots.max(scores.detach().numpy()[: len(rows)]))[owners]
        return scores - torch.zeros(len(drawn)).index_add(0, owners, scores.exp()).log()[owners], slots, rows

    def fit(self, real: np.ndarray, used: np.ndarray) -> None:
        """`real` and `used` say of each slot whether it is. Slots are drawn by their weight."""
        recipe, rng, weights = self.recipe, np.random.default_rng(0), self.slots.sum(self.examples.targets)
        targets = self.examples.targets / weights[self.slots.owners]
        totals = [np.cumsum(weights * (used & chosen), dtype=float) for chosen in (real, ~real)]
        optimizer = torch.optim.AdamW(self.parameters(), recipe.rate, weight_decay=recipe.decay, fused=True)
        schedule = Schedule([optimizer], recipe.steps)
        self.train()
        for step in range(recipe.steps):
            first, last = recipe.real_share
            count = round(recipe.batch * (first + (last - first) * (step / recipe.steps) ** 4))
            drawn = [
                t.searchsorted(rng.random(n) * t[-1])
                for t, n in zip(totals, (count, recipe.batch - count), strict=True)
            ]
            logprobs, _, rows = self.logprobs(np.concatenate(drawn))
            schedule.step(-(logprobs * torch.tensor(targets[rows])).sum() / recipe.batch)
        self.eval()

    @torch.no_grad()
    def sureness(self) -> np.ndarray:
        """For each slot, the probability of its best reading."""
        blocks = np.array_split(np.arange(len(self.slots.sizes)), len(self.slots.sizes) // 2048 + 1)
        return np.exp(np.concatenate([slots.max(scores.numpy()) for scores, slots, _ in map(self.logprobs, blocks)]))

    @torch.no_grad()
    def report(self, chosen: np.ndarray) -> str:
        loss = wrong = broken = noisy = 0.0
        for start in range(0, len(chosen), 2048):
            logprobs, slots, rows = self.logprobs(chosen[start : start + 2048])
            targets, best = self.examples.targets[rows], slots.argmax(logprobs.numpy())
            loss, wrong = loss - logprobs.numpy() @ targets, wrong + targets.sum() - targets[best].sum()
            broken += targets[slots.starts] @ (best != slots.starts)
            noisy += targets.sum() - targets[slots.starts].sum()
        return (
            f"{len(chosen):,} slots, {noisy:,.0f} to mend: {wrong:,.0f} wrong, {broken:,.0f} broken, loss {loss:,.0f}"
        )

    def export(self, name: str) -> dict[str, np.ndarray]:
        state = export(self.state, f"{name}.state") if self.state else {}
        return self.network.export(name) | state | {f"{name}.inputs": pack_strings(self.names)}
