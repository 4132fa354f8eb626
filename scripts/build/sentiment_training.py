"""The twin of `cdbow.sentiment.network` in torch: fit it to the chances of labels, and save it for numpy.

The loss is a softmax over the labels, in which a side's logit passes neutral's where its sum passes the threshold.
Shapes: B messages of T steps; D and H as in the network.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import tqdm

from cdbow.model.encoder import WIDTH
from cdbow.model.format import pack_strings, save_part
from cdbow.sentiment.contextual import WEAKER_SIDE
from cdbow.sentiment.labels import NEGATIVE_UP_TO, POSITIVE_FROM
from cdbow.sentiment.network import (
    CORRECTION_GRID,
    INPUT_GRID,
    KIND,
    LAYERS,
    OUTPUTS,
    VERSION,
    WEIGHT_GRID,
    word_vectors,
)
from cdbow.sentiment.steps import FEATURES, NAME, RATED
from scripts.build.sentiment_examples import Example, by_length

_INPUT, _STATE, _CORRECTED_WORDS = 192, 128, 6000
_BATCH_STEPS, _RATE, _CORRECTION_RATE, _DECAY, _DROPOUT = 1400, 2e-3, 1.5e-3, 0.05, 0.15
_HIDDEN_SHARE = 0.03  # of words, and thrice that of loaded ones, are read by their weight alone, as emoji will be
_SHARPNESS = 10.0  # logits for each unit of a sum; with less, no message could be surely neutral
_LABEL_WORTH = (1.7, 1.0, 1.15)  # negative messages are the fewest, and the mean F1 counts each label alike
_SPREAD_COST, _AMOUNT_COST = 0.003, 0.02  # on attention's entropy and the network's own amounts, for shorter `terms`


class Lesson(NamedTuple):
    example: Example
    chances: np.ndarray  # of each label


class Trainable(nn.Module):
    def __init__(self, words: Sequence[str], input_size: int = _INPUT, state_size: int = _STATE) -> None:
        """`words` are all that it will be given, commonest first."""
        super().__init__()
        self.vocabulary = {word: number for number, word in enumerate(dict.fromkeys([RATED, NAME, *words]))}
        self.vectors = torch.from_numpy(word_vectors(list(self.vocabulary)))
        self.words, self.features = nn.Linear(WIDTH, input_size), nn.Linear(len(FEATURES), input_size)
        self.corrections = nn.Embedding(min(len(self.vocabulary), _CORRECTED_WORDS) + 1, input_size, padding_idx=0)
        self.lstm = nn.LSTM(input_size, state_size, LAYERS, batch_first=True, bidirectional=True)
        self.head = nn.Linear(2 * state_size + len(FEATURES), OUTPUTS)
        with torch.no_grad():
            self.corrections.weight.zero_()
            self.words.weight.mul_(3)
            self.features.weight.mul_(3)
            self.head.weight[1:3, 2 * state_size + FEATURES.index("strength")] = 3  # heed loaded words at first
            self.head.bias[3:] = -1

    def forward(self, examples: Sequence[Example]) -> tuple[Tensor, Tensor]:
        """(B, T): each step's amount; and (B,): the cost of a hard-to-read explanation."""
        words, *columns, _, _ = zip(*examples, strict=True)
        features, counts, lexicon = (torch.from_numpy(np.array(column, np.float32)) for column in columns)
        ids = torch.tensor([[self.vocabulary[word] for word in message] for message in words])
        if self.training:
            is_rated = features[..., FEATURES.index("strength")] > 0.25
            ids *= torch.rand(ids.shape) >= _HIDDEN_SHARE * counts * (1 + 2 * is_rated)
        with torch.autocast("cpu", torch.bfloat16):
            x = self.words(self.vectors[ids]) + self.features(features)
            x = (x + self.corrections((ids + 1) * (ids < _CORRECTED_WORDS))).tanh()
            x, _ = self.lstm(_dropped(x, self.training).bfloat16())
        outputs = self.head(torch.cat([_dropped(x.float(), self.training), features], 2))
        trust, heed, value = outputs.split([1, 2, 2], 2)
        attention = functional.pad(heed - 1e4 * (1 - counts[..., None]), (0, 0, 0, 1)).softmax(1)  # (B, T + 1, 2)
        own = attention[:, :-1] * functional.softplus(value)
        entropy = -(attention * (attention + 1e-9).log()).sum((1, 2))
        amounts = lexicon * trust[..., 0].sigmoid() + own[..., 1] - own[..., 0]
        return amounts, _SPREAD_COST * entropy + _AMOUNT_COST * own.sum((1, 2))

    @torch.no_grad()
    def save(self, path: Path) -> None:
        weights: dict[str, Tensor] = {}
        for name in ("words", "features", "head"):
            layer = self.get_submodule(name)
            weights |= {f"{name}.weight": layer.get_parameter("weight").T, f"{name}.bias": layer.get_parameter("bias")}
        for n in range(LAYERS):
            weights[f"lstm{n}.weight"] = self._gates(f"weight_ih_l{n}").mT
            weights[f"lstm{n}.recurrent"] = self._gates(f"weight_hh_l{n}").mT
            weights[f"lstm{n}.bias"] = (self._gates(f"bias_ih_l{n}") + self._gates(f"bias_hh_l{n}"))[:, None]
        arrays = {name: (weight * WEIGHT_GRID).round().short().numpy() for name, weight in weights.items()}
        if max(abs(codes).sum(-2).max() for codes in arrays.values() if codes.ndim > 1) * INPUT_GRID >= 2**24:
            raise SystemExit("the weights are too large for exact sums")
        arrays["corrections"] = (self.corrections.weight * CORRECTION_GRID).round().clamp(-127, 127).char().numpy()
        arrays["words"] = pack_strings(list(self.vocabulary)[:_CORRECTED_WORDS])
        save_part(path, KIND, VERSION, {}, arrays)

    def _gates(self, name: str) -> Tensor:
        """Both directions' weights, in the network's order: the three sigmoid gates, halved, then the new content."""
        both = torch.stack([self.lstm.get_parameter(name), self.lstm.get_parameter(f"{name}_reverse")])
        enter, forget, content, leave = both.chunk(4, 1)
        return torch.cat([enter / 2, forget / 2, leave / 2, content], 1)


def fit_network(passes: Sequence[Iterable[Lesson]]) -> Trainable:
    batches = [
        batch
        for seed, lessons in enumerate(passes)
        for batch in by_length(lessons, lambda lesson: len(lesson.example.words), _BATCH_STEPS, seed)
    ]
    counts = Counter(word for batch in batches for example, _ in batch for word in example.words)
    network = Trainable([word for word, _ in counts.most_common()])
    shared = [weights for name, weights in network.named_parameters() if not name.startswith("corrections")]
    groups: list[dict[str, Any]] = [
        {"params": shared},
        {"params": [network.corrections.weight], "lr": _CORRECTION_RATE},
    ]
    optimizer = torch.optim.AdamW(groups, _RATE, weight_decay=_DECAY, fused=True)
    schedule = rise_and_fall(optimizer, len(batches))
    for batch in tqdm(batches, "sentiment network"):
        examples, chances = zip(*batch, strict=True)
        amounts, cost = network(examples)
        loss = _loss(amounts, torch.tensor(np.array(chances))) + cost
        (loss.sum() / 80).backward()  # not the mean, or a small batch of a rare length would count as a full one
        nn.utils.clip_grad_norm_(shared, 3.0)
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
    return network.eval()


def rise_and_fall(optimizer: torch.optim.Optimizer, steps: int) -> torch.optim.lr_scheduler.LRScheduler:
    return torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: min(20 * (step + 1) / steps, 1 - step / steps))


def _loss(amounts: Tensor, chances: Tensor) -> Tensor:
    sides = torch.stack([-amounts, amounts], 2).relu().sum(1)  # (B, 2): negative, positive
    thresholds = torch.tensor([-NEGATIVE_UP_TO, POSITIVE_FROM]).atanh()
    negative, positive = (_SHARPNESS * (sides - WEAKER_SIDE * sides.flip(1) - thresholds)).unbind(1)
    logits = torch.stack([negative, torch.zeros_like(negative), positive], 1)
    return functional.cross_entropy(logits, chances, torch.tensor(_LABEL_WORTH), reduction="none")


def _dropped(x: Tensor, is_training: bool) -> Tensor:
    """The same channels at every step of a message."""
    return x * functional.dropout(torch.ones_like(x[:, :1]), _DROPOUT, is_training)
