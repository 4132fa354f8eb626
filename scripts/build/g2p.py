"""Fit the pronunciation network on the CMU dictionary, and on its words respelled as texters do: nyt, skool.

The loss is CTC (Graves et al. 2006), so no letter has to be aligned with its phonemes beforehand.
"""

import zlib
from collections.abc import Sequence
from random import Random

import torch
import wordfreq
from torch import Tensor, nn
from torch.nn import functional

from cdbow.candidates import g2p
from cdbow.model.format import save_part
from cdbow.model.lexicon import ALPHABET
from cdbow.model.ragged import Ragged
from scripts.build.habits import respell
from scripts.build.lexicon import read_pronunciations
from scripts.build.networks import Schedule, export, use_one_core

STEPS, BATCH = 14_000, 256
LETTER_WIDTH, HIDDEN = 12, (128, 64)
_RESPELLED = 0.2
_HELD_OUT_EVERY = 50


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.letters = nn.Embedding(ALPHABET, LETTER_WIDTH)
        self.first, self.second = nn.Linear((2 * g2p.REACH + 1) * LETTER_WIDTH, HIDDEN[0]), nn.Linear(*HIDDEN)
        self.output = nn.Linear(HIDDEN[1], g2p.SOUNDS_A_LETTER * len(g2p.OUTPUTS))

    def loss(self, words: Sequence[str], sounds: Sequence[str]) -> Tensor:
        hidden = self.second(self.first(self.letters(torch.tensor(g2p.windows(words))).flatten(1)).relu()).relu()
        logprobs = self.output(hidden).view(-1, len(g2p.OUTPUTS)).log_softmax(1)
        frames = Ragged([len(word) * g2p.SOUNDS_A_LETTER for word in words])
        places = torch.arange(frames.sizes.max())[:, None] + torch.tensor(frames.starts)
        by_word = functional.embedding(places.clamp(max=len(logprobs) - 1), logprobs)
        targets = torch.tensor(list(map(g2p.OUTPUTS.index, "".join(sounds))))
        lengths = torch.tensor(frames.sizes), torch.tensor(list(map(len, sounds)))
        return functional.ctc_loss(by_word, targets, *lengths, zero_infinity=True)


def main() -> None:
    use_one_core()
    sounds = {word: sound for word, sound in read_pronunciations().items() if word.isalpha() and len(word) > 1}
    held_out = {word for word in sounds if zlib.crc32(word.encode()) % _HELD_OUT_EVERY == 0}
    words, rng, network = [word for word in sounds if word not in held_out], Random(0), Network()
    # Most of the dictionary is rare surnames, which nobody respells.
    weights = [2.5 ** wordfreq.zipf_frequency(word, "en") for word in words]
    drawn = rng.choices(words, weights, k=STEPS * BATCH)
    schedule = Schedule([torch.optim.AdamW(network.parameters(), 8e-3, weight_decay=0.03, fused=True)], STEPS)
    for start in range(0, len(drawn), BATCH):
        meant = drawn[start : start + BATCH]
        respelled = [respell(word, rng) if rng.random() < _RESPELLED else word for word in meant]
        typed = [new if new.isalpha() else word for new, word in zip(respelled, meant, strict=True)]
        schedule.step(network.loss(typed, [sounds[word] for word in meant]))
    save_part(g2p.PATH, "g2p", g2p.VERSION, {}, export(network, "g2p"))
    right = sum(sounds[word] == sound for word, sound in zip(held_out, g2p.predict(list(held_out)), strict=True))
    print(f"{right / len(held_out):.1%} of {len(held_out):,} held-out words are wholly right")


if __name__ == "__main__":
    main()
