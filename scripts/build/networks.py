"""The networks in torch, for fitting. Each has a twin in `cdbow/scoring/` that runs it in numpy."""

import gc
from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cdbow.candidates.words import WIDTH
from cdbow.model.exact import INPUT_LIMIT, WEIGHT_GRID
from cdbow.scoring import detector
from cdbow.scoring.context_model import CONTEXT, HIDDEN, TYPED, WINDOW_WIDTH

# Several times as fast as float32 on a processor that has it, and far slower on any other.
HALF = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def in_half() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=HALF is torch.bfloat16)


class ContextModel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.window, self.context = nn.Linear(WINDOW_WIDTH, HIDDEN), nn.Linear(HIDDEN, CONTEXT)
        self.expected = nn.Linear(CONTEXT, WIDTH)
        self.typed, self.meant = nn.Linear(CONTEXT + WIDTH, TYPED), nn.Linear(TYPED, WIDTH)
        self.unchanged = nn.Parameter(torch.randn(WIDTH) * 0.2)

    def forward(self, around: Tensor, typed: Tensor) -> tuple[Tensor, Tensor]:
        """From (S, WINDOW_WIDTH) and (S, W): what is expected (S, W), and what is meant (S, W)."""
        context = self.context(self.window(around).relu()).relu()
        seen = self.typed(torch.cat([context, typed.to(context.dtype)], 1)).relu()
        return self.expected(context), self.meant(seen)


class Detector(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.own, self.as_before, self.as_after, self.mean = (nn.Linear(WIDTH, detector.HIDDEN) for _ in range(4))
        self.surprise, self.output = nn.Linear(detector.SURPRISES, detector.HIDDEN), nn.Linear(detector.HIDDEN, 1)

    def forward(self, vectors: Tensor, surprises: Tensor, owners: Tensor) -> Tensor:
        """From (T, W), (T, SURPRISES) and the message of each token, to log odds (T)."""
        joined, sizes = (owners[1:] == owners[:-1])[:, None], owners.bincount()[:, None]
        means = self.mean(torch.zeros(len(sizes), WIDTH).index_add(0, owners, vectors) / (sizes + 1))
        before = functional.pad(self.as_before(vectors[:-1]) * joined, (0, 0, 1, 0))
        after = functional.pad(self.as_after(vectors[1:]) * joined, (0, 0, 0, 1))
        hidden = self.surprise(surprises) + self.own(vectors) + before + after + means.index_select(0, owners)
        return self.output(hidden.relu())[:, 0]


class Network(nn.Module):
    """It standardizes its inputs as in `sample`. A column that is all zero there passes as it is."""

    mean: Tensor
    scale: Tensor

    def __init__(self, sample: np.ndarray, widths: tuple[int, int]) -> None:
        super().__init__()
        deviation = np.where(sample.any(0), np.maximum(sample.std(0, dtype=float), 0.25), 1)
        self.register_buffer("mean", torch.tensor(sample.mean(0, dtype=float)).float())
        self.register_buffer("scale", torch.tensor(1 / deviation).float())
        self.first, self.second = nn.Linear(sample.shape[1], widths[0]), nn.Linear(*widths)
        self.output = nn.Linear(widths[1], 1)

    def forward(self, features: Tensor, jitter: Tensor | float = 0.0) -> Tensor:
        values = (features.clamp(-INPUT_LIMIT, INPUT_LIMIT) - self.mean) * self.scale + jitter
        hidden = self.second(self.first(values).relu()).relu()
        with torch.autocast("cpu", enabled=False):
            return self.output(hidden.float())[:, 0]

    def export(self, name: str) -> dict[str, np.ndarray]:
        """With the standardizing folded into the first layer."""
        arrays = export(self, name)
        mean, scale = arrays.pop(f"{name}.mean"), arrays.pop(f"{name}.scale")
        weights = np.rint(self.first.weight.detach().numpy().T * scale[:, None] * WEIGHT_GRID)
        arrays[f"{name}.first.bias"] = arrays[f"{name}.first.bias"] - mean @ weights / WEIGHT_GRID
        return arrays | {f"{name}.first.weight": weights.astype(np.int16)}


def export(module: nn.Module, name: str) -> dict[str, np.ndarray]:
    """Matrices go in two bytes a weight, on the grid that makes their products exact."""
    arrays = {}
    for key, tensor in module.state_dict().items():
        values = tensor.float().numpy()
        is_matrix = values.ndim == 2
        arrays[f"{name}.{key}"] = np.rint(values.T * WEIGHT_GRID).astype(np.int16) if is_matrix else values
    return arrays


class Schedule:
    """A short warm-up, then straight down to zero."""

    def __init__(self, optimizers: Iterable[torch.optim.Optimizer], steps: int) -> None:
        self._optimizers, self._steps, self._step = list(optimizers), steps, 0
        self._rates = [(group, group["lr"]) for optimizer in self._optimizers for group in optimizer.param_groups]

    def step(self, loss: Tensor) -> None:
        self._step += 1
        for group, rate in self._rates:
            group["lr"] = rate * min(self._step / 100, 1.3 * (1 - self._step / (self._steps + 1)), 1)
        loss.backward()
        for optimizer in self._optimizers:
            optimizer.step()
            optimizer.zero_grad()


def use_one_core() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    gc.disable()  # millions of small tuples and no cycles: collecting would double the time
