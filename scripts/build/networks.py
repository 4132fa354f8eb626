"""The networks in torch, for fitting. Each has a twin in `cdbow/scoring/` that runs it in numpy."""

import gc
from collections.abc import Iterable, Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cdbow.model.exact import WEIGHT_GRID
from cdbow.scoring import detector
from cdbow.scoring.context_model import CONTEXT, HIDDEN, STATE, TYPED, WINDOW_WIDTH
from cdbow.scoring.network import INPUT_LIMIT
from cdbow.scoring.token_vectors import WIDTH

# Several times as fast as float32 on a processor that has it, and far slower on any other.
HALF = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def in_half() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=HALF is torch.bfloat16)


class ContextModel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.window, self.context = nn.Linear(WINDOW_WIDTH, HIDDEN), nn.Linear(HIDDEN, CONTEXT)
        self.expected = nn.Linear(CONTEXT, WIDTH)
        self.typed, self.meant = nn.Linear(CONTEXT + WIDTH, TYPED), nn.Linear(TYPED, WIDTH + STATE)
        self.unchanged = nn.Parameter(torch.randn(WIDTH) * 0.2)

    def forward(self, around: Tensor, typed: Tensor, dropout: float = 0.0) -> tuple[Tensor, Tensor, Tensor]:
        """From (S, WINDOW_WIDTH) and (S, W): what is expected (S, W), what is meant (S, W), and a state (S, STATE)."""
        hidden = functional.dropout(self.window(around).relu(), dropout)
        context = self.context(hidden).relu()
        seen = functional.dropout(self.typed(torch.cat([context, typed.to(context.dtype)], 1)).relu(), dropout)
        meant = self.meant(seen)
        return self.expected(context), meant[:, :WIDTH], meant[:, WIDTH:]


class Detector(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.tokens, self.surprise = (
            nn.Linear(WIDTH, 4 * detector.HIDDEN),
            nn.Linear(detector.SURPRISES, detector.HIDDEN),
        )
        self.output = nn.Linear(detector.HIDDEN, 1)

    def forward(self, vectors: Tensor, surprises: Tensor, owners: Tensor) -> Tensor:
        """From (T, W), (T, SURPRISES) and the message of each token, to log odds (T)."""
        own, as_before, as_after, as_member = self.tokens(vectors).chunk(4, 1)
        joined = (owners[1:] == owners[:-1])[:, None]
        sizes = owners.bincount()[:, None]
        means = torch.zeros(len(sizes), detector.HIDDEN).index_add(0, owners, as_member) / (sizes + 1)
        beside = functional.pad(as_before[:-1] * joined, (0, 0, 1, 0)) + functional.pad(
            as_after[1:] * joined, (0, 0, 0, 1)
        )
        return self.output((self.surprise(surprises) + own + beside + means.index_select(0, owners)).relu())[:, 0]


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
        values = ((features - self.mean) * self.scale).clamp(-INPUT_LIMIT, INPUT_LIMIT) + jitter
        hidden = self.second(self.first(values).relu()).relu()
        with torch.autocast("cpu", enabled=False):
            return self.output(hidden.float())[:, 0]


def export(module: nn.Module, name: str) -> dict[str, np.ndarray]:
    """Matrices go in two bytes a weight, on the grid that makes their products exact."""
    arrays = {}
    for key, tensor in module.state_dict().items():
        values = tensor.float().numpy()
        is_matrix = values.ndim == 2
        arrays[f"{name}.{key}"] = np.rint(values.T * WEIGHT_GRID).astype(np.int16) if is_matrix else values
    return arrays


def restore(module: nn.Module, name: str, arrays: Mapping[str, np.ndarray]) -> None:
    stored = {key: arrays[f"{name}.{key}"] for key in module.state_dict()}
    module.load_state_dict({key: torch.tensor(a.T / WEIGHT_GRID if a.ndim == 2 else a) for key, a in stored.items()})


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
