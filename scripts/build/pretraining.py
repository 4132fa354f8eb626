"""Pretrain the token vectors and the context model on damaged raw text. Both are final after this.

Two things are learned at each chosen token, both against words drawn from the same batch: which word the neighbours
expect, and what the typed token stands for, if it is not to stay unchanged.
"""

import argparse
import time
from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from cdbow.candidates.survey import Survey, tag_stand_in
from cdbow.candidates.words import WIDTH
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.format import DEFAULT_MODEL, save_part
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Lexicon
from cdbow.scoring import context_model, token_vectors
from cdbow.scoring.context_model import REACH
from cdbow.scoring.token_vectors import FIRST_WORD_ROW, STEPS, TRAITS, UNKNOWN_ROW, Vocabulary
from cdbow.text.protected import fold, is_tag
from cdbow.training.pairs import Message
from scripts.build.damaged import DamagedText
from scripts.build.networks import HALF, ContextModel, Schedule, export, in_half, use_one_core
from scripts.build.workspace import Workspace

# How many damaged copies of each text are made.
TIMES = {
    **{"reddit-posts": 0.65, "tweets": 2, "sms": 8, "chat": 1, "reddit-comments": 3, "self-dialogue": 0.7},
    **{"topical-chat": 0.5, "tatoeba": 2, "common-voice": 0.5, "assistant-questions": 3},
    **{"help-entries": 6, "help-queries": 8},
}
VOCABULARY = 30_000
CHUNK = 7000  # tokens a step, of which about half are chosen
RIVALS = 512
_COMMON = 3e-4  # a word commoner than this is chosen less often, unless it is often wrong
_GUESSED = 0.75  # how often the first guess at a rare misspelling is right
_NO_LABEL, _UNCHANGED = -1, 0


class Stream(NamedTuple):
    """Messages end to end, with `REACH` empty tokens between. A token is a number in `typed`; 0 is the empty one."""

    tokens: np.ndarray
    labels: np.ndarray  # a number in `meant`, or one of the two constants
    typed: list[str]
    meant: list[str]


def lay_out(messages: Iterable[Message]) -> Stream:
    tokens, labels, gap = array("i"), array("i"), [0] * REACH
    typed: dict[str, int] = {"": 0}
    meant: dict[str, int] = {"": 0}
    pairs: dict[tuple[str, str | None], tuple[int, int]] = {}
    for message in messages:
        tokens.extend(gap)
        labels.extend([_NO_LABEL] * REACH)
        for pair in message:
            if pair not in pairs:
                token, reading = pair
                stays = reading == fold(token) or reading == fold(token).rstrip("'")
                label = _UNCHANGED if stays else meant.setdefault(reading, len(meant)) if reading else _NO_LABEL
                pairs[pair] = typed.setdefault(tag_stand_in(token) if is_tag(token) else token, len(typed)), label
            number, label = pairs[pair]
            if pair[1] == "":
                labels[-1] = _NO_LABEL
            tokens.append(number)
            labels.append(label)
    return Stream(np.array(tokens), np.array(labels), list(typed), list(meant))


class Corpus:
    """A stream with what the networks read of each distinct token."""

    def __init__(self, stream: Stream) -> None:
        self.tokens, self.labels = stream.tokens, stream.labels
        survey = Survey.of([".", *stream.typed[1:]], Lexicon.default())
        words, word_of = np.unique(survey.keys, return_inverse=True)
        uses, changes = (
            np.bincount(word_of, np.bincount(self.tokens[chosen], minlength=len(word_of)))
            for chosen in (self.tokens > 0, self.labels > 0)
        )
        # A misspelling needs many more uses than a word does, or the table fills with our own damage.
        self.keys = np.sort(words[np.argsort(-(uses - 0.93 * changes), kind="stable")[:VOCABULARY]])
        vocabulary = Vocabulary(self.keys, Dictionaries.default())
        rows, traits = vocabulary.inputs(survey)
        self.rows, self.traits = torch.tensor(rows.T.copy()), torch.tensor(traits).bfloat16()
        self.own_rows = vocabulary.rows(survey.keys)
        edges = (word_keys((reading.split() or [""])[side] for reading in stream.meant) for side in (0, -1))
        self.meant_rows = vocabulary.rows(np.array(list(edges)).T)
        share = np.maximum(np.sqrt(_COMMON * uses.sum() / uses.clip(1)), 25 * changes / uses.clip(1))
        self.chances = share[word_of] * np.where(survey.shapes > 0, 0.3, 1)
        self.starts = ((self.tokens[1:] > 0) & (self.tokens[:-1] == 0)).nonzero()[0] + 1 - REACH


class Pretraining(nn.Module):
    def __init__(self, corpus: Corpus) -> None:
        super().__init__()
        self.corpus, self.model = corpus, ContextModel()
        self.table = nn.Parameter(torch.randn(FIRST_WORD_ROW + VOCABULARY, WIDTH) * 0.1)
        self.traits = nn.Linear(TRAITS, WIDTH, bias=False)

    def losses(self, start: int, rng: np.random.Generator) -> tuple[Tensor, Tensor]:
        corpus = self.corpus
        tokens = np.pad(corpus.tokens[start : start + CHUNK], (0, REACH))
        labels = np.pad(corpus.labels[start : start + CHUNK], (0, REACH), constant_values=_NO_LABEL)
        chosen = rng.permutation(((labels >= 0) & (rng.random(len(tokens)) < corpus.chances[tokens])).nonzero()[0])
        chosen = chosen[: len(chosen) // 256 * 256]  # a few shapes only: each new one is compiled anew
        words = np.where(labels[:, None] > 0, corpus.meant_rows[labels], corpus.own_rows[tokens, None])
        distinct, places = np.unique(tokens, return_inverse=True)
        guessed = (labels > 0) & (corpus.own_rows[tokens] == UNKNOWN_ROW) & (rng.random(len(tokens)) < _GUESSED)

        # One gather from the table, so that its gradient is built once.
        wanted = [corpus.rows[distinct].ravel(), torch.tensor(words[guessed, 0]), torch.tensor(words[chosen].ravel())]
        pieces, guesses, targets = self.table.index_select(0, torch.cat(wanted)).split(list(map(len, wanted)))
        vectors = pieces.view(len(distinct), -1, WIDTH).sum(1) + self.traits(corpus.traits[distinct].float())
        vectors = (vectors.clamp(-4, 4) * torch.tensor(distinct > 0)[:, None]).index_select(0, torch.tensor(places))
        owners = np.cumsum((tokens > 0) & (np.roll(tokens, 1) == 0))
        sums = torch.zeros(owners[-1] + 1, WIDTH).index_add(0, torch.tensor(owners), vectors)
        typed = vectors.index_select(0, torch.tensor(chosen))
        sizes = torch.tensor(np.bincount(owners, tokens > 0)[owners[chosen], None] + 1).float()
        mean = (sums.index_select(0, torch.tensor(owners[chosen])) - typed) / sizes
        read = vectors.index_add(0, torch.tensor(guessed.nonzero()[0]), guesses)
        beside = torch.tensor((chosen[:, None] + [*range(-REACH, 0), *range(1, REACH + 1)]).ravel())
        around = torch.cat([read.index_select(0, beside).view(len(chosen), -1).to(HALF), mean.to(HALF)], 1)

        targets = targets.view(-1, 2, WIDTH).mean(1)
        changed = torch.tensor(labels[chosen] > 0)
        with in_half():
            expected, meant = self.model(around, typed)
            rivals = targets[:RIVALS].T
            expected_rivals = (expected @ rivals).float().logsumexp(1)
            meant_rivals = (meant @ targets[changed][: RIVALS // 4].T).float().logsumexp(1)
        right = (expected.float() * targets).sum(1)
        expected_loss = (torch.logaddexp(expected_rivals, right) - right).mean()
        stays, becomes = meant.float() @ self.model.unchanged, (meant.float() * targets).sum(1)
        total = torch.logaddexp(meant_rivals, torch.logaddexp(stays, torch.where(changed, becomes, -30)))
        return expected_loss, (total - torch.where(changed, becomes, stays)).mean()

    def save(self) -> None:
        table = np.rint(self.table.detach().numpy() * STEPS).clip(-127, 127).astype(np.int8)
        arrays = {"keys": self.corpus.keys, "table": table, "traits": self.traits.weight.detach().numpy().T}
        save_part(DEFAULT_MODEL / "vectors.cdbow", "vectors", token_vectors.VERSION, {}, arrays)
        save_part(context_model.PATH, "context model", context_model.VERSION, {}, export(self.model, "context"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=13_000)
    workspace, arguments = Workspace.from_arguments(parser)
    use_one_core()

    def damage() -> tuple:
        lines = {name: text.counted for name, text in workspace.texts.items()}
        return tuple(lay_out(DamagedText(workspace.counts("message"), seed=0).messages(lines, TIMES)))

    corpus = Corpus(Stream(*workspace.kept("stream", damage)))
    print(f"{np.count_nonzero(corpus.tokens):,} tokens, {np.count_nonzero(corpus.labels > 0):,} damaged", flush=True)
    training, rng = Pretraining(corpus), np.random.default_rng(0)
    matrices = [parameter for parameter in training.model.parameters() if parameter.ndim == 2]
    others = [p for p in training.model.parameters() if p.ndim == 1] + [training.traits.weight]
    groups: list[dict] = [{"params": [training.table], "lr": 1.2e-2}, {"params": others}]
    optimizers = [
        torch.optim.AdamW(groups, 3e-3, (0.9, 0.99), 1e-9, weight_decay=0.02, fused=True),
        torch.optim.Muon(matrices, 3e-3, weight_decay=0.05, adjust_lr_fn="match_rms_adamw"),
    ]
    schedule, recent, started = Schedule(optimizers, arguments.steps), [], time.process_time()
    starts = corpus.starts[corpus.starts.searchsorted(np.arange(0, len(corpus.tokens) - 2 * CHUNK, CHUNK))]
    for step in range(arguments.steps):
        expected, meant = training.losses(int(starts[step % len(starts)]), rng)
        schedule.step(expected + 3 * meant)
        recent.append((expected.item(), meant.item()))
        if step % 250 == 249 or step == 20:
            print(
                step + 1, np.mean(recent[-250:], axis=0).round(4), f"{time.process_time() - started:.0f} s", flush=True
            )
        if step % 2000 == 1999 or step + 1 == arguments.steps:
            training.save()


if __name__ == "__main__":
    main()
