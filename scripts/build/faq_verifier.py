"""Fit the networks of faq/verifier.py. This is the same model in torch, with its weights under the same names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from cdbow.faq.evidence import Evidence
from cdbow.faq.passages import BYTE_SCALE

# Networks that read the words' vectors learn the training FAQs' subjects too; those that do not miss `already`.
# Their mean beat either kind on the dev sets.
READS_VECTORS = (1.0, 1.0, 0.0, 0.0)
PROBES, HIDDEN, FINDINGS = 6, 32, 16
EPOCHS, BATCH, LEARNING_RATE, WEIGHT_DECAY = 3, 96, 5e-3, 0.05
VECTOR_SCALE = 4 / BYTE_SCALE
VECTOR_NOISE = 0.3  # about as large as the values themselves
FACT_CENTRE, FACT_SCALE, SUM_SCALE = 0.4, 3.0, 0.3  # inputs near 0 and of like size train faster


class Rows(NamedTuple):
    """One side of a batch."""

    own: Tensor
    partner: Tensor
    facts: Tensor
    lengths: Tensor


class Batch(NamedTuple):
    vectors: Tensor
    asked: Rows
    worded: Rows
    pairs: Tensor
    right: Tensor  # (B, C + 1): the last is "none of these"


class Networks(nn.Module):
    def __init__(self, sample: Batch) -> None:
        super().__init__()
        shapes = {"probes": (sample.vectors.shape[1], PROBES), "pooled": (4 * FINDINGS, HIDDEN)}
        layers = {"pairs": (sample.pairs.shape[1], HIDDEN), "verdict": (HIDDEN, 1)}
        for name, side in (("asked", sample.asked), ("worded", sample.worded)):
            shapes[f"{name}.vectors"] = (3 * PROBES, HIDDEN)
            layers |= {f"{name}.facts": (side.facts.shape[1], HIDDEN), f"{name}.findings": (HIDDEN, FINDINGS)}
        count = len(READS_VECTORS)
        self.weights = {n: torch.randn(count, a, b) * 0.6 / a**0.5 for n, (a, b) in (shapes | layers).items()}
        self.weights |= {f"{name}.bias": torch.zeros(count, 1, size) for name, (_, size) in layers.items()}
        self.weights = {name: nn.Parameter(weight) for name, weight in self.weights.items()}
        self.trained = nn.ParameterList(self.weights.values())

    def forward(self, batch: Batch) -> Tensor:
        """Log odds: (E, B, C)."""
        vectors = batch.vectors * VECTOR_SCALE
        vectors += (torch.rand(vectors.shape) - 0.5) * (VECTOR_NOISE * 12**0.5 * self.training)
        probed = torch.einsum("nd,edp->enp", vectors, self._probes())
        pooled = torch.cat([*self._read(probed, batch.asked, "asked"), *self._read(probed, batch.worded, "worded")], 2)
        hidden = pooled @ self.weights["pooled"] + self._layer((batch.pairs - FACT_CENTRE) * FACT_SCALE, "pairs")
        return self._layer(hidden.relu(), "verdict").view(len(READS_VECTORS), len(batch.right), -1)

    def export(self) -> dict[str, np.ndarray]:
        """With the scaling of the inputs folded in."""
        weights = {name: weight.detach().clone() for name, weight in self.weights.items()}
        weights["probes"] = self._probes().detach() * VECTOR_SCALE
        weights["pooled"].view(len(READS_VECTORS), 2, 2, FINDINGS, HIDDEN)[:, :, 1] *= SUM_SCALE
        for name in ("asked.facts", "worded.facts", "pairs"):
            weights[name] *= FACT_SCALE
            weights[f"{name}.bias"] -= FACT_CENTRE * weights[name].sum(1, keepdim=True)
        return {name: weight.numpy() for name, weight in weights.items()}

    def _probes(self) -> Tensor:
        return self.weights["probes"] * torch.tensor(READS_VECTORS)[:, None, None]

    def _read(self, probed: Tensor, rows: Rows, name: str) -> tuple[Tensor, Tensor]:
        own, partner = probed.index_select(1, rows.own), probed.index_select(1, rows.partner)
        hidden = self._layer((rows.facts - FACT_CENTRE) * FACT_SCALE, f"{name}.facts")
        hidden = hidden.baddbmm(torch.cat([own, partner, own * partner], 2), self.weights[f"{name}.vectors"])
        findings = self._layer(hidden.relu(), f"{name}.findings").relu().transpose(0, 1).flatten(1)  # (R, E * H)
        words, starts = torch.arange(len(findings)), rows.lengths.cumsum(0) - rows.lengths
        peaks, sums = (nn.functional.embedding_bag(words, findings, starts, mode=mode) for mode in ("max", "sum"))
        sums = sums * SUM_SCALE / rows.lengths[:, None].sqrt()
        return peaks.view(len(starts), -1, FINDINGS).transpose(0, 1), sums.view(len(starts), -1, FINDINGS).transpose(
            0, 1
        )

    def _layer(self, values: Tensor, name: str) -> Tensor:
        return self.weights[f"{name}.bias"].baddbmm(values.expand(len(READS_VECTORS), -1, -1), self.weights[name])


def collate(examples: Sequence[tuple[Evidence, np.ndarray]]) -> Batch:
    """An example is the evidence on some entries, and which of them are right."""
    evidence, right = [own for own, _ in examples], np.array([[*right, not right.any()] for _, right in examples])
    offsets = np.cumsum([0, *(len(own.vectors) for own in evidence[:-1])])

    def joined(arrays: Sequence[np.ndarray]) -> Tensor:
        return torch.from_numpy(np.concatenate(arrays))

    asked, worded = (
        Rows(
            joined([side.own + offset for side, offset in zip(sides, offsets, strict=True)]),
            joined([side.partner + offset for side, offset in zip(sides, offsets, strict=True)]),
            joined([side.facts for side in sides]),
            joined([np.append(side.starts[1:], len(side.own)) - side.starts for side in sides]),
        )
        for sides in ([own.asked for own in evidence], [own.worded for own in evidence])
    )
    vectors, pairs = joined([own.vectors for own in evidence]), joined([own.pairs for own in evidence])
    return Batch(vectors, asked, worded, pairs, torch.from_numpy(right))


def fit_verifier(examples: Sequence[tuple[Evidence, np.ndarray]]) -> dict[str, np.ndarray]:
    """Each network by itself maximizes a softmax over the entries and "none", whose log odds are 0."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    shuffled = [examples[at] for at in rng.permutation(len(examples))]
    batches = [collate(shuffled[start : start + BATCH]) for start in range(0, len(shuffled), BATCH)]
    networks = Networks(batches[0])
    optimizer = torch.optim.AdamW(networks.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, EPOCHS * len(batches), pct_start=0.15)
    for _ in range(EPOCHS):
        for at in rng.permutation(len(batches)):
            odds = nn.functional.pad(networks(batches[at]), (0, 1))
            loss = odds.logsumexp(2) - odds.masked_fill(~batches[at].right, -1e9).logsumexp(2)
            optimizer.zero_grad()
            loss.mean(1).sum().backward()
            optimizer.step()
            schedule.step()
    return networks.export()
