"""Fit the detector, and fit a ranking network so that a softmax over each bag gives the right reading."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cdbow.model.format import pack_strings
from cdbow.model.ragged import Ragged
from cdbow.scoring import context_model
from cdbow.scoring.context_model import Windows
from cdbow.scoring.token_vectors import STEPS, TokenVectors
from scripts.build.examples import Examples, Tokens
from scripts.build.networks import HALF, ContextModel, Detector, Network, Schedule, export, in_half

_ROW_BLOCK = 512  # rows are padded to a multiple of this: each new shape is compiled anew


class Recipe(NamedTuple):
    widths: tuple[int, int]
    steps: int
    real_share: tuple[float, float] = (1.0, 1.0)  # of each batch, at the start and at the end
    batch: int = 512
    rate: float = 3e-3
    decay: float = 0.1
    jitter: float = 0.15  # noise on the inputs, in standard deviations, against learning the real words by heart
    context_rate: float = 1.5e-4
    real_pull: float = 0.05  # of the real slots on the context model, which would otherwise learn them by heart
    dropout: float = 0.05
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
    """A network over a table of examples, with the context model's features beside them if that is given."""

    def __init__(self, examples: Examples, recipe: Recipe, context: ContextModel | None = None) -> None:
        super().__init__()
        self.examples, self.recipe, self.context = examples, recipe, context
        self.slots, self.names = Ragged(examples.sizes), examples.names + (context_model.FEATURES if context else ())
        sample = examples.features[:: max(len(examples.features) // 100_000, 1)].astype(np.float32)
        self.network = Network(np.pad(sample, ((0, 0), (0, len(self.names) - len(examples.names)))), recipe.widths)
        self.network.scale[[name.split()[0] in recipe.without for name in self.names]] = 0
        self.table = torch.tensor(TokenVectors.default().table) / STEPS
        noisy = (torch.arange(len(self.names)) < len(examples.names)) & (self.network.scale > 0)
        self._jitter = torch.randn(2**16, len(self.names)) * recipe.jitter * noisy

    def logprobs(self, drawn: np.ndarray, real: int = 0) -> tuple[Tensor, Ragged, np.ndarray]:
        """For the rows of some slots, the first `real` of them real; and those slots and rows."""
        slots, rows = self.slots.select(drawn)
        features, owners = torch.tensor(self.examples.features[rows]).float(), torch.tensor(slots.owners)
        with in_half():
            if self.context is not None and self.examples.windows is not None:
                read = self._read(self.context, self.examples.windows, drawn, slots, rows)
                pull = torch.where(owners < real, self.recipe.real_pull, 1.0)[:, None]
                features = torch.cat([features, torch.lerp(read.detach(), read, pull)], 1)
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
        groups: list[dict] = [{"params": list(self.network.parameters())}]
        if self.context is not None:
            groups.append({"params": list(self.context.parameters()), "lr": recipe.context_rate})
        schedule = Schedule(
            [torch.optim.AdamW(groups, recipe.rate, weight_decay=recipe.decay, fused=True)], recipe.steps
        )
        self.train()
        for step in range(recipe.steps):
            first, last = recipe.real_share
            count = round(recipe.batch * (first + (last - first) * (step / recipe.steps) ** 4))
            drawn = [
                t.searchsorted(rng.random(n) * t[-1])
                for t, n in zip(totals, (count, recipe.batch - count), strict=True)
            ]
            logprobs, _, rows = self.logprobs(np.concatenate(drawn), count)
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
        return export(self.network, name) | {f"{name}.inputs": pack_strings(self.names)}

    def _read(
        self, model: ContextModel, windows: Windows, drawn: np.ndarray, slots: Ragged, rows: np.ndarray
    ) -> Tensor:
        """As `cdbow.scoring.context_model.ContextModel` does."""
        around, typed = (torch.tensor(side[drawn]).flatten(1).to(HALF) / STEPS for side in windows[:2])
        outputs = torch.cat(model(around, typed, self.recipe.dropout * self.training), 1)
        expected, meant, state = (
            outputs.index_select(0, torch.tensor(slots.owners)).float().split(self.table.shape[1], 1)
        )
        words, firsts = torch.tensor(windows.words[rows]), torch.tensor(slots.firsts)
        readings = (self.table.index_select(0, words[:, 0]) + self.table.index_select(0, words[:, 1])) / 2
        is_typed = (firsts == torch.arange(len(rows)))[:, None]
        fit, sense = (expected * readings).sum(1), (meant * torch.where(is_typed, model.unchanged, readings)).sum(1)
        scores = torch.stack([fit, fit - fit[firsts], sense, sense - sense[firsts]], 1)
        return torch.cat([scores * context_model.SCALE, state], 1)
