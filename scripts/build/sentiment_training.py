"""The twin of `cdbow.sentiment.network` in torch: fit it to the chances of labels, and save it for numpy.

The loss is a softmax over the labels, in which a side's logit passes neutral's where its sum passes the threshold.
Shapes: B messages of T steps; D and H as in the network.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import tqdm

from cdbow.model.encoder import WIDTH
from cdbow.model.format import Part, pack_strings, save_part, unpack_strings
from cdbow.sentiment.contextual import WEAKER_SIDE
from cdbow.sentiment.labels import LABELS, NEGATIVE_UP_TO, POSITIVE_FROM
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
from scripts.build.networks import HALF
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
    lexicon_share: float = 0.0  # of each amount, which the network must then make up for


def lessons_of(examples: Sequence[Example], chances: np.ndarray | float, label_share: float) -> list[Lesson]:
    labels = np.eye(len(LABELS))[[example.label for example in examples]]
    return list(map(Lesson, examples, (label_share * labels + (1 - label_share) * chances).astype(np.float32)))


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
        self.is_bfloat16 = HALF is torch.bfloat16
        with torch.no_grad():
            self.corrections.weight.zero_()
            self.words.weight.mul_(3)
            self.features.weight.mul_(3)
            self.head.weight[1:3, 2 * state_size + FEATURES.index("strength")] = 3  # heed loaded words at first
            self.head.bias[3:] = -1

    @classmethod
    @torch.no_grad()
    def from_part(cls, part: Part, words: Iterable[str]) -> "Trainable":
        """The inverse of `save`, in float32. `words` are all that it will be given."""
        arrays = dict(part.arrays)
        corrected, corrections = unpack_strings(arrays.pop("words")), torch.tensor(arrays.pop("corrections"))
        weights = {name: torch.tensor(codes) / WEIGHT_GRID for name, codes in arrays.items()}
        network = cls([*corrected, *words], corrections.shape[1], weights["lstm0.recurrent"].shape[1])
        network.is_bfloat16 = False
        network.corrections.weight[: len(corrections)] = corrections / CORRECTION_GRID
        for name in ("words", "features", "head"):
            network.get_parameter(f"{name}.weight").copy_(weights[f"{name}.weight"].T)
            network.get_parameter(f"{name}.bias").copy_(weights[f"{name}.bias"])
        for n in range(LAYERS):
            network._set_gates(f"weight_ih_l{n}", weights[f"lstm{n}.weight"].mT)
            network._set_gates(f"weight_hh_l{n}", weights[f"lstm{n}.recurrent"].mT)
            for name in (f"bias_ih_l{n}", f"bias_hh_l{n}"):  # only their sum is saved
                network._set_gates(name, weights[f"lstm{n}.bias"][:, 0] / 2)
        return network.eval()

    def forward(self, examples: Sequence[Example]) -> tuple[Tensor, Tensor]:
        """(B, T): each step's amount; and (B,): the cost of a hard-to-read explanation."""
        words, *columns, _, _ = zip(*examples, strict=True)
        features, counts, lexicon = (torch.from_numpy(np.array(column, np.float32)) for column in columns)
        ids = torch.tensor([[self.vocabulary[word] for word in message] for message in words])
        if self.training:
            is_rated = features[..., FEATURES.index("strength")] > 0.25
            ids *= torch.rand(ids.shape) >= _HIDDEN_SHARE * counts * (1 + 2 * is_rated)
        with torch.autocast("cpu", torch.bfloat16, self.is_bfloat16):
            x = self.words(self.vectors[ids]) + self.features(features)
            x = (x + self.corrections((ids + 1) * (ids < _CORRECTED_WORDS))).tanh()
            x, _ = self.lstm(_dropped(x, self.training).to(torch.bfloat16 if self.is_bfloat16 else torch.float32))
        outputs = self.head(torch.cat([_dropped(x.float(), self.training), features], 2))
        trust, heed, value = outputs.split([1, 2, 2], 2)
        attention = functional.pad(heed - 1e4 * (1 - counts[..., None]), (0, 0, 0, 1)).softmax(1)  # (B, T + 1, 2)
        own = attention[:, :-1] * functional.softplus(value)
        entropy = -(attention * (attention + 1e-9).log()).sum((1, 2))
        amounts = lexicon * trust[..., 0].sigmoid() + own[..., 1] - own[..., 0]
        return amounts, _SPREAD_COST * entropy + _AMOUNT_COST * own.sum((1, 2))

    @torch.no_grad()
    def chances(self, examples: Sequence[Example]) -> np.ndarray:
        """(examples, labels): the targets at which fitting would leave its answers as they are."""
        found = np.empty((len(examples), len(LABELS)), np.float32)
        for batch in by_length(range(len(examples)), lambda at: len(examples[at].words), _BATCH_STEPS):
            amounts, _ = self([examples[at] for at in batch])
            # The loss weighs each label by its worth, which these answers hold already.
            found[batch] = (_logits(amounts) - torch.tensor(_LABEL_WORTH).log()).softmax(1).numpy()
        return found

    @torch.no_grad()
    def save(self, path: Path, meta: Mapping[str, Any] | None = None) -> None:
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
        save_part(path, KIND, VERSION, meta or {}, arrays)

    def _gates(self, name: str) -> Tensor:
        """Both directions' weights, in the network's order: the three sigmoid gates, halved, then the new content."""
        both = torch.stack([self.lstm.get_parameter(name), self.lstm.get_parameter(f"{name}_reverse")])
        enter, forget, content, leave = both.chunk(4, 1)
        return torch.cat([enter / 2, forget / 2, leave / 2, content], 1)

    def _set_gates(self, name: str, gates: Tensor) -> None:
        enter, forget, leave, content = gates.chunk(4, 1)
        forward, backward = torch.cat([enter * 2, forget * 2, content, leave * 2], 1)
        self.lstm.get_parameter(name).copy_(forward)
        self.lstm.get_parameter(f"{name}_reverse").copy_(backward)


def fit_network(passes: Sequence[Iterable[Lesson]]) -> Trainable:
    batches = batches_of(passes)
    counts = Counter(word for batch in batches for lesson in batch for word in lesson.example.words)
    return fit(Trainable([word for word, _ in counts.most_common()]), batches)


def batches_of(passes: Iterable[Iterable[Lesson]], first_seed: int = 0) -> list[list[Lesson]]:
    return [
        batch
        for seed, lessons in enumerate(passes, first_seed)
        for batch in by_length(lessons, lambda lesson: len(lesson.example.words), _BATCH_STEPS, seed)
    ]


def fit(network: Trainable, batches: Sequence[Sequence[Lesson]], rate: float = _RATE) -> Trainable:
    """Changes `network` in place."""
    network.train()
    shared = [weights for name, weights in network.named_parameters() if not name.startswith("corrections")]
    groups: list[dict[str, Any]] = [
        {"params": shared},
        {"params": [network.corrections.weight], "lr": _CORRECTION_RATE},
    ]
    optimizer = torch.optim.AdamW(groups, rate, weight_decay=_DECAY, fused=True)
    schedule = rise_and_fall(optimizer, len(batches))
    for batch in tqdm(batches, "sentiment network"):
        examples, chances, shares = zip(*batch, strict=True)
        amounts, cost = network(examples)
        lexicon = torch.tensor(np.array([example.amounts * example.counts for example in examples], np.float32))
        amounts = amounts.lerp(lexicon, torch.tensor(shares)[:, None])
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
    return functional.cross_entropy(_logits(amounts), chances, torch.tensor(_LABEL_WORTH), reduction="none")


def _logits(amounts: Tensor) -> Tensor:
    sides = torch.stack([-amounts, amounts], 2).relu().sum(1)  # (B, 2): negative, positive
    thresholds = torch.tensor([-NEGATIVE_UP_TO, POSITIVE_FROM]).atanh()
    negative, positive = (_SHARPNESS * (sides - WEAKER_SIDE * sides.flip(1) - thresholds)).unbind(1)
    return torch.stack([negative, torch.zeros_like(negative), positive], 1)


def _dropped(x: Tensor, is_training: bool) -> Tensor:
    """The same channels at every step of a message."""
    return x * functional.dropout(torch.ones_like(x[:, :1]), _DROPOUT, is_training)
