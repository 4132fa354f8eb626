"""The teacher: all of MiniLM, tuned to label messages. It is too slow to ship, so it labels text for the network.

Shapes: B messages, T pieces in each, C = 384 channels.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import tqdm

from cdbow.model.encoder import WIDTH, WordVectors, default_part
from cdbow.sentiment.labels import LABELS
from cdbow.sentiment.network import pieces_of
from cdbow.sentiment.steps import FEATURES
from scripts.build.sentiment_examples import Example, by_length

# Each of these was labelled by other rules than SemEval's, so each gets a correction to the last layer.
OTHER_RULES = ("moods", "comments", "rated")
_LAYERS, _HEADS, _MOST_PIECES = 6, 12, 64
_BATCH_PIECES = 1100
_RATE, _NEW_RATE = 1.2e-4, 1e-3  # for MiniLM's weights, and for those that start from nothing


class Teacher(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.positions = _stored("positions")
        self.norm = _norm("norm")
        self.layers = nn.Sequential(*(_Layer(str(number)) for number in range(_LAYERS)))
        self.features = nn.Parameter(torch.zeros(len(FEATURES), WIDTH))
        self.heads = nn.Parameter(torch.zeros(1 + len(OTHER_RULES), WIDTH + 1, len(LABELS)))

    def forward(self, examples: Sequence[Example], rules: Tensor) -> Tensor:
        """The labels' logits. `rules` is 0 for SemEval's, and counts OTHER_RULES from 1."""
        ids, features = map(np.array, zip(*map(_pieces, examples), strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            x = self.norm(torch.from_numpy(WordVectors.default()[ids]) + self.positions[: ids.shape[1]])
            x = self.layers((x + torch.from_numpy(features).float() @ self.features).bfloat16())  # (B, T, C)
        pooled = functional.pad(x.float().mean(1), (0, 1), value=1.0)
        heads = self.heads[0] + self.heads[rules] * (rules > 0)[:, None, None]
        return torch.einsum("bc,bcl->bl", pooled, heads)

    @torch.inference_mode()
    def label(self, examples: Sequence[Example]) -> np.ndarray:
        """The chance of each label, by SemEval's rules."""
        chances = np.zeros((len(examples), len(LABELS)), np.float32)
        for batch in tqdm(by_length(range(len(examples)), lambda at: _length(examples[at]), _BATCH_PIECES), "labels"):
            chances[batch] = self([examples[at] for at in batch], torch.zeros(len(batch), dtype=torch.long)).softmax(1)
        return chances


def fit_teacher(sources: Mapping[str, Sequence[Example]]) -> Teacher:
    """One pass, which ends on the sources that are labelled by SemEval's rules."""
    tweets, moods, comments, rated, customers = (sources[name] for name in ("semeval", *OTHER_RULES, "customers"))
    stages = [
        {
            "semeval": tweets[0::2],
            "moods": moods,
            "comments": comments[::4],
            "rated": rated,
            "customers": customers[0::5],
        },
        {"semeval": tweets[1::2], "moods": moods[::6], "customers": customers[1::5]},
    ]
    batches = []
    for seed, mix in enumerate(stages):
        rules = {name: OTHER_RULES.index(name) + 1 if name in OTHER_RULES else 0 for name in mix}
        pairs = [(example, rules[name]) for name, examples in mix.items() for example in examples]
        batches += by_length(pairs, lambda pair: _length(pair[0]), _BATCH_PIECES, seed)
    teacher = Teacher()
    groups: list[dict[str, Any]] = [
        {"params": teacher.layers.parameters()},
        {"params": [teacher.features, teacher.heads], "lr": _NEW_RATE},
    ]
    optimizer = torch.optim.AdamW(groups, _RATE, fused=True)
    schedule = rise_and_fall(optimizer, len(batches))
    for batch in tqdm(batches, "teacher"):
        examples, numbers = zip(*batch, strict=True)
        labels = torch.tensor([example.label for example in examples])
        loss = functional.cross_entropy(teacher(examples, torch.tensor(numbers)), labels, reduction="sum")
        (loss / 50).backward()  # not the mean, or a batch of one rare length would count as much as a full one
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
    return teacher


def rise_and_fall(optimizer: torch.optim.Optimizer, steps: int) -> torch.optim.lr_scheduler.LRScheduler:
    return torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: min(20 * (step + 1) / steps, 1 - step / steps))


class _Layer(nn.Module):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.qkv, self.mix, self.up, self.down = (_linear(f"{name}.{part}") for part in ("qkv", "mix", "up", "down"))
        self.mix_norm, self.down_norm = _norm(f"{name}.mix_norm"), _norm(f"{name}.down_norm")

    def forward(self, x: Tensor) -> Tensor:
        q, k, v = self.qkv(x).unflatten(2, (3, _HEADS, -1)).permute(2, 0, 3, 1, 4)
        attended = (q @ k.mT * q.shape[-1] ** -0.5).softmax(-1) @ v
        x = self.mix_norm(x + self.mix(attended.transpose(1, 2).flatten(2)))
        return self.down_norm(x + self.down(functional.gelu(self.up(x))))


def _stored(name: str) -> Tensor:
    return torch.tensor(default_part().arrays[name], dtype=torch.float32)


def _linear(name: str) -> nn.Linear:
    weight = _stored(f"{name}.codes") * _stored(f"{name}.scales")[:, None]
    layer = nn.Linear(weight.shape[1], weight.shape[0])
    layer.load_state_dict({"weight": weight, "bias": _stored(f"{name}.bias")})
    return layer


def _norm(name: str) -> nn.LayerNorm:
    layer = nn.LayerNorm(WIDTH, 1e-12)
    layer.load_state_dict({"weight": _stored(f"{name}.gain"), "bias": _stored(f"{name}.bias")})
    return layer


_pieces_of = functools.cache(pieces_of)


def _length(example: Example) -> int:
    return min(sum(map(len, map(_pieces_of, example.words))), _MOST_PIECES) + 2


def _pieces(example: Example) -> tuple[list[int], np.ndarray]:
    """The ids between BERT's two marks, and for each piece the features of its word."""
    marks, pieces = WordVectors.default().pieces, list(map(_pieces_of, example.words))
    ids = [id for word in pieces for id in word][:_MOST_PIECES]
    features = example.features.repeat(list(map(len, pieces)), axis=0)[:_MOST_PIECES]
    return [marks.start, *ids, marks.end], np.pad(features, ((1, 1), (0, 0)))
