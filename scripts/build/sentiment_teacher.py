"""The teacher: RoBERTa, tuned to label messages. It is far too slow to ship, so it labels text for the network.

Shapes: B messages, T pieces in each, C channels.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from tokenizers import Tokenizer
from torch import Tensor, nn
from torch.nn import functional
from tqdm import tqdm
from transformers import RobertaModel

from cdbow.sentiment.labels import LABELS
from scripts.build.networks import HALF, in_half
from scripts.build.sentiment_examples import Example, by_length
from scripts.build.sentiment_training import rise_and_fall

# Each of these was labelled by other rules than SemEval's, so each gets a correction to the last layer.
OTHER_RULES = ("moods", "rated")
_SHOWN = {"semeval": 36_000, "moods": 6000, "rated": 1500, "customers": 2500}  # messages of each source
_LAYERS, _FROZEN = 9, 4  # of the twelve: what one core can tune in 40 minutes
_MOST_PIECES, _BATCH_PIECES = 56, 800
_RATE, _NEW_RATE = 6e-5, 5e-4  # for RoBERTa's weights, and for those that start from nothing
_LINK, _MENTIONS, _STRETCH = re.compile(r"https?://\S+"), re.compile(r"(?:@\w+ ?)+"), re.compile(r"(.)\1{3,}")


class Teacher(nn.Module):
    def __init__(self, folder: Path) -> None:
        """`folder` holds the files of FacebookAI/roberta-base. Nothing is downloaded."""
        super().__init__()
        self.tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self.tokenizer.enable_truncation(_MOST_PIECES)
        self.roberta = RobertaModel.from_pretrained(
            folder, local_files_only=True, add_pooling_layer=False, num_hidden_layers=_LAYERS
        ).eval()  # one pass needs no dropout
        self.roberta.embeddings.requires_grad_(False)
        self.roberta.encoder.layer[:_FROZEN].requires_grad_(False)
        self.heads = nn.Parameter(torch.zeros(1 + len(OTHER_RULES), self.roberta.config.hidden_size + 1, len(LABELS)))

    def pieces(self, text: str) -> list[int]:
        plain = _STRETCH.sub(r"\1\1\1", _MENTIONS.sub("@user ", _LINK.sub("http", text)))
        return self.tokenizer.encode(" " + " ".join(plain.split())).ids

    def forward(self, pieces: Sequence[Sequence[int]], rules: Tensor) -> Tensor:
        """The labels' logits. `rules` is 0 for SemEval's, and counts OTHER_RULES from 1."""
        with in_half():
            x = self.roberta(torch.tensor(pieces)).last_hidden_state  # (B, T, C)
        pooled = functional.pad(x.float().mean(1), (0, 1), value=1.0)
        heads = self.heads[0] + self.heads[rules] * (rules > 0)[:, None, None]
        return torch.einsum("bc,bcl->bl", pooled, heads)

    @torch.inference_mode()
    def label(self, examples: Sequence[Example]) -> np.ndarray:
        """The chance of each label, by SemEval's rules."""
        pieces = [self.pieces(example.text) for example in examples]
        chances = np.zeros((len(examples), len(LABELS)), np.float32)
        for batch in tqdm(by_length(range(len(pieces)), lambda at: len(pieces[at]), _BATCH_PIECES), "labels"):
            chances[batch] = self([pieces[at] for at in batch], torch.zeros(len(batch), dtype=torch.long)).softmax(1)
        return chances


def fit_teacher(folder: Path, sources: Mapping[str, Sequence[Example]]) -> Teacher:
    teacher, rng = Teacher(folder), np.random.default_rng(0)
    shown = [
        (teacher.pieces(sources[name][at].text), sources[name][at].label, rules)
        for name, count in _SHOWN.items()
        for rules in [OTHER_RULES.index(name) + 1 if name in OTHER_RULES else 0]
        for at in rng.permutation(len(sources[name]))[:count]
    ]
    batches = by_length(shown, lambda row: len(row[0]), _BATCH_PIECES)
    groups: list[dict[str, Any]] = [
        {"params": teacher.roberta.encoder.layer[_FROZEN:].parameters()},
        {"params": [teacher.heads], "lr": _NEW_RATE},
    ]
    optimizer = torch.optim.AdamW(groups, _RATE, fused=True)
    schedule, losses = rise_and_fall(optimizer, len(batches)), []
    for batch in (progress := tqdm(batches, "teacher")):
        pieces, labels, rules = zip(*batch, strict=True)
        loss = functional.cross_entropy(teacher(pieces, torch.tensor(rules)), torch.tensor(labels), reduction="none")
        (loss.sum() / 32).backward()  # not the mean, or a batch of one rare length would count as much as a full one
        nn.utils.clip_grad_norm_(teacher.parameters(), 2.0)
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
        losses += loss.tolist()
        progress.set_postfix(loss=np.mean(losses[-3000:]), refresh=False)
    teacher.roberta.to(HALF)  # labelling need not convert the weights for each batch
    return teacher
